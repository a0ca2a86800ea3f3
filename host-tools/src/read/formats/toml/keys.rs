//! Every key of a model file. The reader and the schema both take them from here.

#[derive(Clone, Copy)]
#[cfg_attr(
    not(feature = "front-end"),
    expect(dead_code, reason = "only the schema reads more than the name")
)]
pub(super) struct Key {
    pub(super) name: &'static str,
    pub(super) holds: Holds,
    pub(super) description: &'static str,
}

#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "front-end"), expect(dead_code, reason = "only the schema looks inside"))]
pub(super) enum Holds {
    Text,
    Texts,
    Boolean,
    /// A number, or an expression of constants.
    Number,
    /// Two such numbers.
    Ends,
    /// A text, or a list of them.
    Formulas,
    /// A list of names, or a table of degrees.
    Arcs,
    /// A number, a boolean or a text, or a list of those.
    Anything,
    /// The same, or a table with `value`.
    Constant,
    Fields(&'static [Key]),
    /// A table whose keys are the model's own names.
    Each(&'static Self),
    List(&'static Self),
}

use Holds::{
    Anything, Arcs, Boolean, Constant, Each, Ends, Fields, Formulas, List, Number, Text, Texts,
};

const fn key(name: &'static str, holds: Holds, description: &'static str) -> Key {
    Key { name, holds, description }
}

pub(super) const MODEL: [Key; 24] = [
    key("name", Text, "The model's name. The default is the file's."),
    key("description", Text, "What it is for."),
    key("events", Texts, "Crisp inputs, such as a press of a button."),
    key(
        "variables",
        Each(&Fields(&VARIABLE)),
        "Sensors, settings, and values that the model derives or stores.",
    ),
    key("places", Each(&Fields(&PLACE)), "What holds tokens."),
    key(
        "transitions",
        Each(&Fields(&TRANSITION)),
        "Rules and switches. An earlier one has priority.",
    ),
    key("outputs", Each(&Fields(&OUTPUT)), "What the rules drive."),
    key("requirements", Each(&Fields(&REQUIREMENT)), "What `fpn check` proves."),
    key("controllable", Texts, "The events and words that a supervisor may refuse."),
    key("level", Number, "The degree to which requirements must hold. The default is 1."),
    key("parts", Each(&Fields(&PART)), "Other models that this one is built from."),
    key("automaton", Fields(&AUTOMATON), "A fuzzy automaton, in the place of a net."),
    key("groups", Each(&Texts), "Named sets of crisp places."),
    key("allow", Texts, "The lints that are not to warn anywhere."),
    key("constants", Each(&Constant), "Named numbers, times and lists. `--set` replaces one."),
    key("define", Each(&Text), "Named expressions."),
    key("modes", Each(&Texts), "Crisp places, of which the first is marked, and a group of them."),
    key("flags", Each(&Fields(&FLAG)), "Crisp places that keep themselves up to date."),
    key("samples", Each(&Fields(&SAMPLE)), "Readings that arrive together, as one input."),
    key("ticks", Each(&Text), "Events that the controller gives itself, each with its period."),
    key("commands", Texts, "Things that happen once, which transitions give to firmware."),
    key(
        "assumptions",
        Each(&Fields(&REQUIREMENT)),
        "What the world will not do. Proofs rest on these.",
    ),
    key("plants", Each(&Fields(&PLANT)), "The world around the controller, for tests."),
    key("tests", Each(&Fields(&TEST)), "What `fpn test` runs."),
];

pub(super) const VARIABLE: [Key; 19] = [
    key("values", List(&Number), "Its values: numbers, or symbols in quotes."),
    key("range", Ends, "Its least and greatest value."),
    key("step", Number, "The distance between the values of its range."),
    key("unit", Text, "Its unit, for people."),
    key("scale", Number, "Firmware passes its value times this, as an integer."),
    key("offset", Number, "What firmware adds after the scale."),
    key("words", Each(&Text), "Named fuzzy sets, such as `rising(55, 62)`."),
    key("more_words", Each(&Text), "Words that a plain net is extended for."),
    key("initial", Anything, "Its value at the start, or one for each member."),
    key("timeout", Text, "It loses its value when this long passes with no reading."),
    key("is", Text, "Derives it from an expression."),
    key("numeric", Boolean, "Makes it take only readings."),
    key("tails", Boolean, "Its words keep degrees below 1/65535."),
    key("allow", Texts, "The lints that are not to warn of this."),
    key("boolean", Boolean, "Makes it true or false."),
    key("count", Number, "Makes an array of this many, in which `i` is the index."),
    key("may_fail", Boolean, "Lets a reading be `none`, which takes its value away."),
    key("valid", Text, "Refuses any input after which this would not hold."),
    key("keep", Boolean, "Its value outlives a firmware update, and is restored by name."),
];

pub(super) const PLACE: [Key; 4] = [
    key("initial", Number, "Its degree at the start."),
    key("final", Number, "Its degree in the final marking of a plain net."),
    key("crisp", Boolean, "It holds only 0 or 1."),
    key("allow", Texts, "The lints that are not to warn of this."),
];

pub(super) const TRANSITION: [Key; 13] = [
    key("from", Arcs, "The places and groups that it needs, and takes."),
    key("to", Arcs, "The places and levels that it marks."),
    key("on", Text, "The event, word, variable, sample or tick that offers it."),
    key("threshold", Number, "The degree that each place in `from` must hold."),
    key("when", Formulas, "What must hold for it to fire."),
    key("after", Text, "It fires once it has been enabled for this long."),
    key("min_match", Number, "The match that a switch needs. The default is 0.5."),
    key("set", Each(&Anything), "New values for variables."),
    key(
        "restart",
        Boolean,
        "Takes and refills a place that is in both `from` and `to`, so its timers start again.",
    ),
    key("hedge", Text, "Hedges on its weight, such as `very`."),
    key("allow", Texts, "The lints that are not to warn of this."),
    key("count", Number, "Makes an array of this many, in which `i` is the index."),
    key("emit", Texts, "The commands that it gives, in order."),
];

pub(super) const OUTPUT: [Key; 13] = [
    key("range", Ends, "Its least and greatest value."),
    key("default", Number, "Its value until a rule marks it."),
    key("unit", Text, "Its unit, for people."),
    key("hold", Boolean, "If false, it returns to its default when its rules mark nothing."),
    key("levels", Each(&Number), "Named values. The output is their weighted average."),
    key("words", Each(&Text), "Named fuzzy sets. The output is their centroid."),
    key("allow", Texts, "The lints that are not to warn of this."),
    key("cutoff", Number, "Rules that weigh no more than this are left out."),
    key("and", Text, "What `and` is in its rules."),
    key("or", Text, "What `or` is in its rules."),
    key("implication", Text, "How a rule's weight shapes a word."),
    key("aggregation", Text, "How its rules join."),
    key("method", Text, "How the result becomes one value."),
];

pub(super) const REQUIREMENT: [Key; 9] = [
    key("never", Text, "A formula that holds in no settled state."),
    key("always", Text, "A formula that holds in every settled state."),
    key("can_always_reach", Text, "From every state, some inputs make this hold."),
    key("lasts", Text, "A formula whose duration is bounded."),
    key("at_most", Text, "The longest that it goes on."),
    key("at_least", Text, "The shortest that it goes on."),
    key("unless", Text, "With `at_least`: it may end early while this holds."),
    key("count", Number, "Makes an array of this many, in which `i` is the index."),
    key("allow", Texts, "The lints that are not to warn of this."),
];

pub(super) const FLAG: [Key; 5] = [
    key("raise", Text, "Marks it."),
    key("clear", Text, "Empties it, unless `raise` holds."),
    key("is", Text, "It is marked exactly while this holds."),
    key("count", Number, "Makes an array of this many, in which `i` is the index."),
    key("allow", Texts, "The lints that are not to warn of this."),
];

pub(super) const SAMPLE: [Key; 2] = [
    key("reads", Texts, "Its variables and arrays."),
    key("timeout", Text, "They all lose their values when this long passes with no sample."),
];

pub(super) const CONSTANT: [Key; 2] = [
    key("value", Anything, "Its value."),
    key("tune", Ends, "The range within which it may be tuned."),
];

pub(super) const PART: [Key; 4] = [
    key("file", Text, "Its file, from this one's folder."),
    key("share", Texts, "Its places that keep their names, and so are the whole's."),
    key("rename", Each(&Text), "New names for its events, inputs, outputs, samples and commands."),
    key("constants", Each(&Anything), "New values for its constants."),
];

pub(super) const AUTOMATON: [Key; 3] = [
    key("initial", Text, "Its first state."),
    key("final", Arcs, "Its final states."),
    key("moves", List(&Fields(&MOVE)), "Each with `from`, `on` and `to`."),
];

pub(super) const MOVE: [Key; 3] = [
    key("from", Text, "A state."),
    key("on", Text, "An event or a word."),
    key("to", Arcs, "The states that follow."),
];

pub(super) const PLANT: [Key; 5] = [
    key("every", Text, "The time between its rounds of readings."),
    key("define", Each(&Text), "Named expressions."),
    key("states", Each(&Fields(&STATE)), "What changes with time."),
    key("readings", Each(&Anything), "What it gives each input variable."),
    key("events", Texts, "The events that follow each round of readings."),
];

pub(super) const STATE: [Key; 3] = [
    key("initial", Number, "Its value at the start of a test."),
    key("rate", Number, "Its change in a second."),
    key("range", Ends, "What it cannot leave."),
];

pub(super) const TEST: [Key; 4] = [
    key("plant", Text, "The plant that runs while time passes."),
    key("cost", Number, "Integrated over the test's time. `fpn tune` makes it small."),
    key(
        "response",
        Fields(&RESPONSE),
        "Reports the rise time, overshoot and settling after each change.",
    ),
    key(
        "steps",
        Texts,
        "Inputs, `STATE=N`, `unplug V`, `plug V`, and `expect F`, perhaps `within T` or `for T`.",
    ),
];

pub(super) const RESPONSE: [Key; 2] =
    [key("of", Number, "What responds."), key("to", Number, "What it should follow.")];
