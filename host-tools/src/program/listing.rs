//! A program, printed for people.

use std::fmt;

use super::ops::{Bound, Cell, Grade, Linear, Op, Operator, Rounding, Test, Weights};
use super::{ClockId, Owner, Program};
use crate::base::text::short;
use crate::model::Label;
use crate::model::formula::Formula;

impl fmt::Display for Program<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (model, routines) = (self.model, &self.routines);
        for clock in self.clocks.on_device() {
            let length = self
                .lengths
                .get(&clock)
                .map_or(self.clocks[clock].ms.to_string(), |length| self.sum_text(length));
            writeln!(f, "{} runs for {length} ms", self.clock_name(clock))?;
        }
        for arrival in self.arrivals.iter().filter(|arrival| arrival.guard != Test::TRUE) {
            let name = arrival
                .sample
                .map_or(&model.variables[arrival.variables[0]].name, |at| &model.samples[at].name);
            writeln!(f, "{name} is refused unless {}", self.test_text(&arrival.guard))?;
        }
        let events = model.events.iter().map(|event| format!("on {event}")).zip(&routines.events);
        let inputs = model
            .variables
            .iter()
            .map(|variable| format!("on an input of {}", variable.name))
            .zip(&routines.variables);
        let samples = model
            .samples
            .iter()
            .map(|sample| format!("on the sample {}", sample.name))
            .zip(&routines.samples);
        let ticks =
            model.ticks.iter().map(|(name, _)| format!("on the tick {name}")).zip(&routines.ticks);
        let last =
            [("when a clock runs out", &routines.due), ("then, to settle", &routines.settle)];
        let all = [("at the start".to_owned(), &routines.start)]
            .into_iter()
            .chain(events)
            .chain(inputs)
            .chain(samples)
            .chain(ticks);
        for (title, ops) in all.chain(last.map(|(title, ops)| (title.to_owned(), ops))) {
            if !ops.is_empty() {
                writeln!(f, "{title}")?;
            }
            self.write_ops(f, ops, 1)?;
        }
        Ok(())
    }
}

impl Program<'_> {
    fn write_ops(&self, f: &mut fmt::Formatter<'_>, ops: &[Op], depth: usize) -> fmt::Result {
        let indent = "  ".repeat(depth);
        for op in ops {
            if let Op::Shortcut(_, plain) = op {
                self.write_ops(f, plain, depth)?;
                continue;
            }
            writeln!(f, "{indent}{}", self.op_text(op))?;
            let [body, otherwise] = op.blocks();
            self.write_ops(f, body, depth + 1)?;
            if !otherwise.is_empty() {
                writeln!(f, "{indent}else")?;
                self.write_ops(f, otherwise, depth + 1)?;
            }
        }
        Ok(())
    }

    fn op_text(&self, op: &Op) -> String {
        let (model, name) = (self.model, |cell: &Cell| self.cell_name(*cell));
        match op {
            Op::If(test, ..) => format!("if {}", self.test_text(test)),
            Op::Repeat(_) => "from here".to_owned(),
            Op::Again => "go round again".to_owned(),
            Op::Fire(transition) => format!("fire {}", model.transitions[*transition].name),
            Op::Empty(first, count) => {
                format!("empty {}", joined(first.run(*count).map(|cell| name(&cell)), ", "))
            }
            Op::Keep(cell, grade) => format!("{} = {}", name(cell), self.grade_text(grade)),
            Op::Raise(cell, grade) => format!("raise {} to {}", name(cell), self.grade_text(grade)),
            Op::Number(cell, number) => format!("{} = {number}", name(cell)),
            Op::Copy { into, from } => format!("{} = {}", name(into), name(from)),
            Op::Round(cell, sum, Rounding::Divide { by, last }) => {
                format!("{} = ({}) / {by}, from 0 to {last}", name(cell), self.sum_text(sum))
            }
            Op::Round(cell, sum, Rounding::Count(bounds)) => {
                format!(
                    "{} = how many of {bounds:?} are at most {}",
                    name(cell),
                    self.sum_text(sum)
                )
            }
            Op::Match(variable) => {
                format!("match the words of {}", model.variables[*variable].name)
            }
            Op::Unmatch(variable) => {
                format!("match no word of {}", model.variables[*variable].name)
            }
            Op::Start(clock) => format!("run {}", self.clock_name(*clock)),
            Op::Stop(clock) => format!("stop {}", self.clock_name(*clock)),
            Op::Weigh { transition, output } => {
                format!(
                    "weigh {} for {}",
                    model.transitions[*transition].name, model.outputs[*output].name
                )
            }
            Op::Blend(output) => {
                format!("{} = the average of its levels", model.outputs[*output].name)
            }
            Op::Default(output) => format!("{} = its default", model.outputs[*output].name),
            Op::Shortcut(..) => String::new(),
            Op::Signal => "signal".to_owned(),
        }
    }

    pub(crate) fn clock_name(&self, clock: ClockId) -> String {
        let model = self.model;
        match self.clocks[clock].owner {
            Owner::Transition(at) => format!("the timer of {}", model.transitions[at].name),
            Owner::Timeout(at) => format!("the timeout of {}", model.variables[at].name),
            Owner::Held(at) => format!("the clock of {}", model.formula_text(&Formula::Held(at))),
            Owner::Tick(at) => format!("the tick {}", model.ticks[at].0),
            Owner::Requirement(at) => {
                format!(
                    "the clock of {}",
                    model.demands().nth(at).map_or("", |demand| &demand.name.value)
                )
            }
        }
    }

    pub(crate) fn cell_name(&self, cell: Cell) -> String {
        let model = self.model;
        match cell {
            Cell::Place(place) => model.places[place].name.value.clone(),
            Cell::Match(word) => model.label_name(Label::Word(word)),
            Cell::Mismatch(word) => format!("(not {})", model.label_name(Label::Word(word))),
            Cell::Known(variable) => format!("known({})", model.variables[variable].name),
            Cell::Position(variable) => format!("position({})", model.variables[variable].name),
            Cell::Running(clock) => format!("{} runs", self.clock_name(clock)),
            Cell::Expired(clock) => format!("{} has run out", self.clock_name(clock)),
            Cell::Scratch(index) => format!("${index}"),
        }
    }

    pub(crate) fn test_text(&self, test: &Test) -> String {
        let operand = |test: &Test| match test {
            Test::All(_) | Test::Any(_) => format!("({})", self.test_text(test)),
            _ => self.test_text(test),
        };
        match test {
            Test::Not(inner) => self.atom_text(inner, false),
            Test::All(tests) | Test::Any(tests) if tests.is_empty() => {
                (*test == Test::TRUE).to_string()
            }
            Test::All(tests) => joined(tests.iter().map(operand), " and "),
            Test::Any(tests) => joined(tests.iter().map(operand), " or "),
            atom => self.atom_text(atom, true),
        }
    }

    fn atom_text(&self, atom: &Test, holds: bool) -> String {
        let (not, at_least, above) = if holds { ("", "≥", ">") } else { ("not ", "<", "≤") };
        match *atom {
            Test::From(Cell::Position(variable), position) => {
                let variable = &self.model.variables[variable];
                format!(
                    "{} {at_least} {}",
                    variable.name,
                    variable.universe.text(position as usize)
                )
            }
            Test::Reaches(cell, Bound::POSITIVE) | Test::From(cell, _) => {
                format!("{not}{}", self.cell_name(cell))
            }
            Test::Reaches(cell, Bound::AtLeast(bound)) => {
                format!("{} {at_least} {}", self.cell_name(cell), short(bound))
            }
            Test::Reaches(cell, Bound::Above(bound)) => {
                format!("{} {above} {}", self.cell_name(cell), short(bound))
            }
            Test::NotNegative(ref sum) => format!("{} {at_least} 0", self.sum_text(sum)),
            Test::Earlier(ref inner) => format!("{not}before({})", self.test_text(inner)),
            Test::Outputs(ref comparison) => {
                format!("{not}{}", self.model.comparison_text(comparison))
            }
            _ => format!("{not}({})", self.test_text(atom)),
        }
    }

    fn grade_text(&self, grade: &Grade) -> String {
        let list =
            |grades: &[Grade]| joined(grades.iter().map(|grade| self.grade_text(grade)), ", ");
        match grade {
            Grade::Constant(degree) => short(*degree),
            Grade::Of(cell) => self.cell_name(*cell),
            Grade::Inverse(cell) => format!("1 - {}", self.cell_name(*cell)),
            Grade::Earlier(inner) => format!("before({})", self.grade_text(inner)),
            Grade::Crisp(test) => format!("[{}]", self.test_text(test)),
            Grade::Least(grades) => format!("min({})", list(grades)),
            Grade::Greatest(grades) => format!("max({})", list(grades)),
        }
    }

    fn sum_text(&self, sum: &Linear) -> String {
        let terms = sum.terms.iter().map(|(variable, weights)| {
            let position = self.cell_name(Cell::Position(*variable));
            match weights {
                Weights::Even(weight) => format!("{weight} * {position}"),
                Weights::Listed(weights) => format!("{weights:?}[{position}]"),
            }
        });
        let parts = sum.parts.iter().map(|(weight, part)| {
            let (name, test) = match &part.operator {
                Operator::Product => ("product", None),
                Operator::Least => ("min", None),
                Operator::Greatest => ("max", None),
                Operator::Choice(test) => ("if", Some(self.test_text(test))),
                Operator::Quotient => ("quotient", None),
                Operator::Earlier => ("before", None),
            };
            let arguments = test
                .into_iter()
                .chain(part.arguments.iter().map(|argument| self.sum_text(argument)));
            format!("{weight} * {name}({})", joined(arguments, ", "))
        });
        joined(terms.chain(parts).chain([sum.constant.to_string()]), " + ")
    }
}

fn joined(items: impl Iterator<Item = String>, between: &str) -> String {
    items.collect::<Vec<_>>().join(between)
}
