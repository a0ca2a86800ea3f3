mod additions;
mod world;

use std::ops::Range;

use toml_writer::{ToTomlKey, ToTomlValue, TomlStringBuilder};

use crate::base::exact;
use crate::base::lint::Subject;
use crate::base::text::format_duration;
use crate::model::formula::Formula;
use crate::model::shape::Hedge;
use crate::model::sum::Sum;
use crate::model::universe::Universe;
use crate::model::{Automaton, Label, Model, Output, Role, Terms, Transition, Variable};
use additions::{by_index, items};

pub(crate) fn to_toml(model: &Model) -> String {
    let model = &*model.written_out();
    let mut file = File::start(model);
    match &model.automaton {
        Some(automaton) => file.automaton(automaton),
        None => file.net(),
    }
    file.finish()
}

/// Only some tests, to be added to a model's file.
#[cfg(feature = "cli")]
pub(crate) fn tests_to_toml(model: &Model, tests: &[crate::model::world::Test]) -> String {
    let mut file = File { model, text: String::new() };
    tests.iter().for_each(|test| file.test(test));
    file.text
}

/// Everything but the places and transitions.
pub(crate) fn write_without_net(model: &Model) -> String {
    File::start(&model.written_out()).finish()
}

/// On one line, so that line ends in it survive, and with no character that XML cannot hold.
fn quoted(text: &str) -> String {
    let basic = TomlStringBuilder::new(text).as_basic().to_toml_value();
    let escaped = |c: char| match crate::base::text::is_forbidden_in_names(c) {
        true => format!("\\u{:04X}", u32::from(c)),
        false => c.to_string(),
    };
    basic.chars().map(escaped).collect()
}

/// The shortest text that reads back as the same number.
fn number(value: f64) -> String {
    if value.abs() < 1e15 { (value + 0.0).to_string() } else { format!("{value:e}") }
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

fn inline<'a>(entries: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let entries: Vec<_> = entries
        .into_iter()
        .map(|(key, value)| format!("{} = {value}", key.to_toml_key()))
        .collect();
    if entries.is_empty() { "{}".to_owned() } else { format!("{{ {} }}", entries.join(", ")) }
}

fn allowed(model: &Model, subject: Subject) -> Option<(&'static str, String)> {
    let names: Vec<_> = model.allowed_at(subject).map(quoted).collect();
    (!names.is_empty()).then(|| ("allow", list(names)))
}

/// A number if that says all of it, and otherwise the sum in quotes.
fn amount(model: &Model, sum: &Sum) -> String {
    let value = exact::float(&sum.constant);
    let is_number =
        sum.as_number().is_some() && value.is_finite() && exact::decimal(value) == sum.constant;
    if is_number { number(value) } else { quoted(&model.sum_text(sum)) }
}

struct File<'a> {
    model: &'a Model,
    text: String,
}

impl<'a> File<'a> {
    fn start(model: &'a Model) -> Self {
        let mut file = Self { model, text: String::new() };
        file.text_field("name", &model.name);
        file.text_field("description", &model.description);
        file.labels("events", (0..model.events.len()).map(Label::Event));
        file.labels("controllable", model.controllable.iter().copied());
        if model.level != 1.0 {
            file.field("level", number(model.level));
        }
        file.allow(Subject::Model);
        if !model.commands.is_empty() {
            file.field(
                "commands",
                list(model.commands.iter().map(|command| quoted(&command.value))),
            );
        }
        let name_of = |at: usize| &model.variables[at].name.value;
        for (name, members, is_array) in
            items(0..model.variables.len(), &model.variable_arrays, name_of)
        {
            file.variable(name, members, is_array);
        }
        file.additions();
        model.outputs.iter().enumerate().for_each(|(index, output)| file.output(index, output));
        let groups = model.groups.iter().map(|group| {
            let inner: Vec<_> = group.subgroups.iter().map(|&inner| &model.groups[inner]).collect();
            let own = group
                .members
                .iter()
                .filter(|place| inner.iter().all(|of| !of.members.contains(place)));
            let names =
                own.map(|&place| &model.places[place].name).chain(inner.iter().map(|of| &of.name));
            (group.name.value.as_str(), list(names.map(|name| quoted(&name.value))))
        });
        file.table(&["groups"], groups);
        file
    }

    fn finish(mut self) -> String {
        let model = self.model;
        self.demands("requirements", &model.requirements, 0);
        self.demands("assumptions", &model.assumptions, model.requirements.len());
        model.plants.iter().for_each(|plant| self.plant(plant));
        model.tests.iter().for_each(|test| self.test(test));
        self.text
    }

    fn header(&mut self, path: &[&str]) {
        let path: Vec<_> = path.iter().map(|key| key.to_toml_key()).collect();
        self.text += &format!("\n[{}]\n", path.join("."));
    }

    fn field(&mut self, key: &str, value: String) {
        self.text += &format!("{} = {value}\n", key.to_toml_key());
    }

    fn text_field(&mut self, key: &str, text: &str) {
        if !text.is_empty() {
            self.field(key, quoted(text));
        }
    }

    fn allow(&mut self, subject: Subject) {
        allowed(self.model, subject).into_iter().for_each(|(key, names)| self.field(key, names));
    }

    fn labels(&mut self, key: &str, labels: impl ExactSizeIterator<Item = Label>) {
        if labels.len() > 0 {
            self.field(key, list(labels.map(|label| quoted(&self.model.label_name(label)))));
        }
    }

    /// Writes nothing for no entries.
    fn table<'k>(&mut self, path: &[&str], entries: impl Iterator<Item = (&'k str, String)>) {
        for (index, (key, value)) in entries.enumerate() {
            if index == 0 {
                self.header(path);
            }
            self.field(key, value);
        }
    }

    /// The members of an array differ only in `initial`, `is` and `valid`.
    fn variable(&mut self, name: &str, members: Range<usize>, is_array: bool) {
        let (model, index) = (self.model, members.start);
        let (variable, all) = (&model.variables[index], &model.variables[members]);
        self.header(&["variables", name]);
        if is_array {
            self.field("count", all.len().to_string());
        }
        match &variable.universe {
            &Universe::Range { low, high, step } => {
                self.field("range", list([low, high].map(number)));
                self.field("step", number(step));
            }
            Universe::Numbers(numbers) => {
                self.field("values", list(numbers.iter().copied().map(number)))
            }
            Universe::Boolean => self.field("boolean", "true".to_owned()),
            Universe::Symbols(symbols) => {
                self.field("values", list(symbols.iter().map(|symbol| quoted(symbol))))
            }
        }
        self.text_field("unit", &variable.unit);
        for (key, value, default) in
            [("scale", variable.scale, 1.0), ("offset", variable.offset, 0.0)]
        {
            if value != default {
                self.field(key, number(value));
            }
        }
        let initial = |of: &Variable| {
            of.initial.map(|position| match of.universe {
                Universe::Symbols(_) => quoted(&of.universe.text(position)),
                Universe::Boolean => of.universe.text(position),
                Universe::Range { .. } | Universe::Numbers(_) => {
                    number(of.universe.value(position))
                }
            })
        };
        let initials: Option<Vec<String>> = all.iter().map(initial).collect();
        let definitions = all
            .iter()
            .map(|of| of.definition().map(|sum| model.value_text(sum, Some(&of.universe))));
        let valid = |of: &Variable| {
            model.formula_text(of.valid.as_ref().unwrap_or(&Formula::constant(true)))
        };
        let keys = [
            (
                "initial",
                initials.map(|mut each| if is_array { list(each) } else { each.remove(0) }),
            ),
            (
                "timeout",
                variable
                    .timeout
                    .filter(|_| variable.sample.is_none())
                    .map(|ms| quoted(&format_duration(ms))),
            ),
            ("is", definitions.collect::<Option<Vec<_>>>().map(|each| quoted(&by_index(&each, 0)))),
            ("may_fail", variable.may_fail.then(|| "true".to_owned())),
            ("keep", variable.is_kept.then(|| "true".to_owned())),
            (
                "valid",
                all.iter()
                    .any(|of| of.valid.is_some())
                    .then(|| quoted(&by_index(&all.iter().map(valid).collect::<Vec<_>>(), 0))),
            ),
        ];
        if variable.is_numeric
            && variable.is_input()
            && keys.iter().all(|(_, value)| value.is_none())
        {
            self.field("numeric", "true".to_owned());
        }
        if variable.has_tails {
            self.field("tails", "true".to_owned());
        }
        keys.into_iter()
            .filter_map(|(key, value)| Some((key, value?)))
            .for_each(|(key, value)| self.field(key, value));
        self.allow(Subject::Variable(index));
        for (key, labels) in [("words", true), ("more_words", false)] {
            let words = self.model.words[variable.words.clone()]
                .iter()
                .filter(|word| (word.role == Role::Label) == labels);
            self.table(
                &["variables", name, key],
                words.map(|word| (word.name.value.as_str(), quoted(&word.text))),
            );
        }
    }

    fn output(&mut self, index: usize, output: &Output) {
        let name = output.name.value.as_str();
        self.header(&["outputs", name]);
        self.field("range", list(output.range.map(number)));
        self.text_field("unit", &output.unit);
        self.field("default", number(output.default));
        if !output.holds {
            self.field("hold", "false".to_owned());
        }
        if let Some(inference) = output.inference {
            inference.keys().into_iter().for_each(|(key, name)| self.text_field(key, name));
            if inference.cutoff > 0.0 {
                self.field("cutoff", format!("{:e}", inference.cutoff));
            }
        }
        self.allow(Subject::Output(index));
        let terms = self.model.places[output.places.clone()]
            .iter()
            .map(|place| &place.name.value[name.len() + 1..]);
        match &output.terms {
            Terms::Levels(levels) => {
                self.field("levels", inline(terms.zip(levels.iter().copied().map(number))))
            }
            Terms::Sums(sums) => {
                // One that is outside the range is legal only in quotes, and some level must have them.
                let is_plain = sums.iter().all(|sum| sum.as_number().is_some());
                let level = |sum: &Sum| match (output.range[0]..=output.range[1])
                    .contains(&exact::float(&sum.constant))
                {
                    true if !is_plain => amount(self.model, sum),
                    _ => quoted(&self.model.sum_text(sum)),
                };
                self.field("levels", inline(terms.zip(sums.iter().map(level))))
            }
            Terms::Words(words) => self.table(
                &["outputs", name, "words"],
                terms.zip(words.iter().map(|(_, text)| quoted(text))),
            ),
        }
    }

    fn place_name(&self, place: usize) -> &'a str {
        &self.model.places[place].name.value
    }

    fn degrees(&self, degrees: impl IntoIterator<Item = (usize, f64)>) -> String {
        inline(degrees.into_iter().map(|(place, degree)| (self.place_name(place), number(degree))))
    }

    fn net(&mut self) {
        let model = self.model;
        let own =
            model.places.iter().filter(|place| place.output.is_none()).count() - model.flags.len();
        let places = model.places[..own].iter().enumerate().map(|(index, place)| {
            let degrees = [("initial", place.initial), ("final", place.final_degree)]
                .into_iter()
                .filter(|&(_, degree)| degree > 0.0);
            let crisp = place.crisp.then(|| ("crisp", "true".to_owned()));
            (
                place.name.value.as_str(),
                inline(
                    crisp
                        .into_iter()
                        .chain(degrees.map(|(key, degree)| (key, number(degree))))
                        .chain(allowed(model, Subject::Place(index))),
                ),
            )
        });
        self.table(&["places"], places);
        for (index, transition) in model.transitions.iter().enumerate() {
            self.transition(transition);
            self.allow(Subject::Transition(index));
        }
    }

    fn transition(&mut self, transition: &Transition) {
        let model = self.model;
        self.header(&["transitions", &transition.name.value]);
        let groups = transition.groups.iter().map(|&group| &model.groups[group].name);
        let from = transition.inputs.iter().map(|&place| &model.places[place].name).chain(groups);
        if from.clone().next().is_some() {
            self.field("from", list(from.map(|name| quoted(&name.value))));
        }
        self.text_field("on", &model.on_text(transition).unwrap_or_default());
        self.text_field("after", &model.after_text(transition).unwrap_or_default());
        if !transition.emits.is_empty() {
            self.field(
                "emit",
                list(transition.emits.iter().map(|&at| quoted(&model.commands[at].value))),
            );
        }
        match transition.guard().filter(|_| transition.condition.is_some()) {
            Some(guard) => self.text_field("when", &model.formula_text(&guard)),
            None => self.labels("when", transition.when.iter().copied().map(Label::Word)),
        }
        self.text_field("hedge", Hedge::prefix(&transition.hedges).trim_end());
        if transition.restarts {
            self.field("restart", "true".to_owned());
        }
        if !transition.sets.is_empty() {
            let set = |(variable, sum): &(usize, Sum)| {
                let Variable { name, universe, .. } = &model.variables[*variable];
                let text = if universe.is_of_numbers() {
                    amount(model, sum)
                } else {
                    quoted(&model.value_text(sum, Some(universe)))
                };
                (name.value.as_str(), text)
            };
            self.field("set", inline(transition.sets.iter().map(set)));
        }
        for (key, degree) in
            [("threshold", transition.threshold), ("min_match", transition.min_match)]
        {
            degree.into_iter().for_each(|degree| self.field(key, number(degree)));
        }
        if transition.arcs.iter().any(|&(_, beta)| beta != 1.0) {
            self.field("to", self.degrees(transition.arcs.iter().copied()));
        } else if !transition.arcs.is_empty() {
            self.field(
                "to",
                list(transition.arcs.iter().map(|&(place, _)| quoted(self.place_name(place)))),
            );
        }
    }

    fn automaton(&mut self, automaton: &Automaton) {
        self.header(&["automaton"]);
        self.text_field("initial", self.place_name(automaton.initial));
        let finals = self.model.places.iter().map(|place| place.final_degree).enumerate();
        self.field("final", self.degrees(finals.filter(|&(_, degree)| degree > 0.0)));
        self.text += "moves = [\n";
        for step in &automaton.moves {
            let (from, on) =
                (quoted(self.place_name(step.from)), quoted(&self.model.label_name(step.on)));
            self.text += &format!(
                "    {},\n",
                inline([("from", from), ("on", on), ("to", self.degrees(step.to.iter().copied()))])
            );
        }
        self.text += "]\n";
    }
}
