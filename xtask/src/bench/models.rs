//! Models of any size.

use fuzzy_petri_tools::builder::{ModelBuilder, Output, Place, Transition, Variable};

/// Independent thermostats of five transitions each, with their own events, variables and outputs.
pub(super) fn thermostats(copies: usize, step: f64) -> ModelBuilder {
    (0..copies).fold(ModelBuilder::new("thermostats"), |model, copy| {
        let [toggle, temp, power, on, off] =
            ["toggle", "temp", "power", "on", "off"].map(|name| format!("{name}{copy}"));
        let rule = |word: &str, level: &str| {
            Transition::on(&format!("{word}{copy}"), &format!("{temp}.{word}"))
                .from(&on)
                .to(&on, 1.0)
                .to(&format!("{power}.{level}"), 1.0)
        };
        model
            .event(&toggle)
            .variable(
                Variable::range(&temp, 0.0, 100.0)
                    .step(step)
                    .word("cold", "falling(20, 70)")
                    .word("hot", "rising(20, 70)"),
            )
            .output(Output::new(&power, 0.0, 1.0, 0.0).level("low", 0.0).level("high", 1.0))
            .place(Place::new(&on).crisp())
            .place(Place::new(&off).crisp().initial(1.0))
            .transition(Transition::on(&format!("start{copy}"), &toggle).from(&off).to(&on, 1.0))
            .transition(Transition::on(&format!("stop{copy}"), &toggle).from(&on).to(&off, 1.0))
            .transition(Transition::after(&format!("rest{copy}"), "1h").from(&on).to(&off, 1.0))
            .transition(rule("cold", "high"))
            .transition(rule("hot", "low"))
    })
}

/// A plain net that passes a token along.
pub(super) fn chain(transitions: usize) -> ModelBuilder {
    (0..transitions).fold(
        ModelBuilder::new("chain").place(Place::new("p0").initial(1.0)),
        |model, at| {
            let (event, next) = (format!("t{at}"), format!("p{}", at + 1));
            model
                .event(&event)
                .place(Place::new(&next))
                .transition(Transition::on(&event, &event).from(&format!("p{at}")).to(&next, 0.9))
        },
    )
}
