//! The inputs that can move a slice.

use hashbrown::HashSet;

use super::Problem;
use super::execute::{Executor, Store};
use super::slots::Slot;
use crate::model::input::InputKind;
use crate::model::{Label, Role};
use crate::program::ops::Cell;
use crate::program::{Arrival, ClockId, Owner, Program};

use crate::solve::{Bit, Id, Origin, Sum, Term};
use crate::verify::supervisor::diagram::Node;

#[derive(Clone)]
enum Offer {
    /// An index into these, if they are several.
    OneOf(Vec<InputKind>),
    /// A position on this variable's grid.
    Reading(usize),
    /// A position for each of these variables, or -1 for a failure. They are this sample, if any.
    Arrival(Option<usize>, Vec<usize>),
}

#[derive(Clone)]
pub(super) struct Channel {
    offer: Offer,
    /// The first channel whose flag is set is the one that is taken.
    pub(super) flag: Bit,
    pub(super) is_taken: Bit,
    /// If not, the input is taken and nothing changes.
    pub(super) is_valid: Bit,
    pub(super) values: Vec<Id>,
    /// The clock of its timeout and how long that is, if any reading surely starts it afresh.
    pub(super) timeout: Option<(ClockId, u64)>,
}

impl Channel {
    /// Where its one variable starts, if that is a setting.
    pub(super) fn setting(&self, program: &Program<'_>) -> Option<i128> {
        let variable = &program.declared.variables[self.first_variable()?];
        let is_setting = self.values.len() == 1 && variable.timeout.is_none();
        variable.initial.filter(|_| is_setting).map(|position| position as i128)
    }

    fn first_variable(&self) -> Option<usize> {
        match &self.offer {
            Offer::OneOf(_) => None,
            Offer::Reading(variable) => Some(*variable),
            Offer::Arrival(_, variables) => variables.first().copied(),
        }
    }

    pub(super) fn input(&self, values: &[i128]) -> InputKind {
        let value = values.first().map_or(0, |&value| value as usize);
        match &self.offer {
            Offer::OneOf(inputs) => inputs[value].clone(),
            Offer::Reading(variable) => InputKind::at(*variable, value),
            Offer::Arrival(sample, variables) => {
                let reading = |(&variable, &value): (&usize, &i128)| {
                    InputKind::at_or_failure(variable, usize::try_from(value).ok())
                };
                together(*sample, variables.iter().zip(values).map(reading).collect())
            }
        }
    }
}

fn together(sample: Option<usize>, mut readings: Vec<InputKind>) -> InputKind {
    match sample {
        Some(sample) => InputKind::Sample { sample, readings },
        None => readings.remove(0),
    }
}

impl Executor<'_> {
    /// The input that stands for it, if it cannot move the slice.
    fn arrival(
        &mut self,
        Arrival { sample, variables, guard }: &Arrival,
    ) -> Result<(Channel, Store), InputKind> {
        let (declared, slice) = (self.program.declared, self.slice);
        let ops = sample.map_or(&slice.variables[variables[0]], |at| &slice.samples[at]);
        let mut cells = variables.iter().flat_map(|&at| [Cell::Position(at), Cell::Known(at)]);
        if ops.is_empty() && cells.all(|cell| slice.aspects(cell).is_empty()) {
            let idle = |&at: &usize| InputKind::at(at, declared.variables[at].initial.unwrap_or(0));
            return Err(together(*sample, variables.iter().map(idle).collect()));
        }
        let name =
            sample.map_or(&declared.variables[variables[0]].name, |at| &declared.samples[at].name);
        let mut channel =
            self.channel(&name.value, Offer::Arrival(*sample, variables.clone()), &[]);
        let changes = self.changes(|branch| {
            for &variable in variables {
                let declaration = &declared.variables[variable];
                let range =
                    [-i128::from(declaration.may_fail), declaration.universe.len() as i128 - 1];
                let id = branch.terms.variable(
                    &format!("new {}", declaration.name),
                    Origin::Input,
                    Some(range),
                );
                let has_value = branch.terms.not_negative(Sum::of(id));
                let position = if declaration.may_fail {
                    branch.terms.greatest(vec![Sum::of(id), Sum::number(0)])
                } else {
                    Sum::of(id)
                };
                branch.put(Slot::number(Cell::Position(variable)), Term::Sum(position));
                branch.put_bit(Cell::Known(variable), has_value);
                channel.values.push(id);
            }
            channel.is_valid = branch.test(guard);
            branch.run(ops);
        });
        Ok((channel, changes))
    }

    /// Each with what it writes.
    pub(super) fn channels(&mut self, problem: Problem<'_>) -> Vec<(Channel, Store)> {
        let (declared, slice) = (self.program.declared, self.slice);
        let (mut channels, mut other) = (Vec::new(), None);
        for (event, ops) in slice.events.iter().enumerate() {
            let input = InputKind::Label(Label::Event(event));
            if ops.is_empty() && problem.supervisor.is_none() {
                other.get_or_insert(input);
                continue;
            }
            let channel =
                self.channel(&declared.events[event].value, Offer::OneOf(vec![input]), &[]);
            channels.push((channel, self.changes(|branch| branch.run(ops))));
        }
        for arrival in &self.program.arrivals {
            match self.arrival(arrival) {
                Ok(channel) => channels.push(channel),
                Err(input) => _ = other.get_or_insert(input),
            }
        }
        let program = self.program;
        for (index, variable) in declared
            .variables
            .iter()
            .enumerate()
            .filter(|(at, variable)| variable.is_input() && program.arrival_of(*at).is_none())
        {
            let (name, ops) = (&variable.name.value, &slice.variables[index]);
            let position = Slot::number(Cell::Position(index));
            let inputs = if variable.is_numeric {
                Vec::new()
            } else {
                self.distinct(index, problem.takes_words)
            };
            if ops.is_empty() && !slice.slots.contains(&position) && !self.is_matched(index) {
                other.get_or_insert(InputKind::at(index, variable.initial.unwrap_or(0)));
                continue;
            }
            let (offer, count) = match variable.is_numeric {
                true => (Offer::Reading(index), variable.universe.len()),
                false => (Offer::OneOf(inputs.clone()), inputs.len()),
            };
            let channel = self.channel(name, offer, &[(name, count)]);
            let value = Sum::of(channel.values[0]);
            let changes = self.changes(|branch| {
                let matches =
                    |word| inputs.iter().map(|input| declared.word_match(input, word)).collect();
                match variable.is_numeric {
                    true => branch.put(position, Term::Sum(value)),
                    false => branch.put_matches(index, &value, matches),
                }
                branch.run(ops);
            });
            channels.push((channel, changes));
        }
        // Even an input that changes nothing here makes the controller settle again.
        let looks_back =
            [problem.claim].into_iter().chain(&program.assumptions).any(|claim| claim.looks_back);
        if let Some(input) =
            other.filter(|_| looks_back || !slice.settle.is_empty() || !self.guesses.is_empty())
        {
            let channel = self.channel("another input", Offer::OneOf(vec![input]), &[]);
            channels.push((channel, Default::default()));
        }
        for (channel, _) in
            channels.iter_mut().filter(|(candidate, _)| candidate.is_valid == Bit::TRUE)
        {
            let clock =
                channel.first_variable().and_then(|at| program.clocks.find(Owner::Timeout(at)));
            let clock = clock.filter(|clock| !program.lengths.contains_key(clock));
            channel.timeout = clock.map(|at| (at, program.clocks[at].ms)).filter(|&(_, ms)| ms > 1);
        }
        channels
    }

    /// Whether the supervisor lets the channel that is taken have its value.
    pub(super) fn permitted<'c>(
        &mut self,
        problem: Problem<'_>,
        channels: impl Iterator<Item = &'c Channel>,
    ) -> Bit {
        let Some(supervisor) = problem.supervisor else { return Bit::TRUE };
        let mut allows: Vec<Bit> = Vec::new();
        for node in &supervisor.diagram.nodes {
            allows.push(match *node {
                Node::Leaf(permit) => Bit::TRUE.is(supervisor.allows(permit)),
                Node::Branch { test, below, above } => {
                    let passes = self.test(&test.to_op());
                    self.terms.either(passes, allows[above as usize], allows[below as usize])
                }
            });
        }
        let mut refused = Vec::new();
        for channel in channels {
            let Offer::OneOf(inputs) = &channel.offer else { continue };
            for (index, input) in (0_i128..).zip(inputs) {
                let &InputKind::Label(label) = input else { continue };
                let Some(root) = supervisor.root(label) else { continue };
                let value = channel.values.first().map_or_else(Sum::default, |&id| Sum::of(id));
                let is_given = self.terms.equal(&value, &Sum::number(index));
                refused.push(self.terms.all([channel.is_taken, is_given, !allows[root as usize]]));
            }
        }
        !self.terms.any(refused)
    }

    fn channel(&mut self, name: &str, offer: Offer, values: &[(&str, usize)]) -> Channel {
        let flag = self.terms.input_flag(&format!("given {name}"));
        let value = |&(name, count): &(&str, usize)| {
            self.terms.variable(&format!("new {name}"), Origin::Input, Some([0, count as i128 - 1]))
        };
        Channel {
            offer,
            flag,
            is_taken: flag,
            is_valid: Bit::TRUE,
            timeout: None,
            values: values.iter().map(value).collect(),
        }
    }

    fn match_cells(&self, variable: usize) -> impl Iterator<Item = (usize, Cell)> + use<> {
        let words = self.program.declared.variables[variable].words.clone();
        words.flat_map(|word| [(word, Cell::Match(word)), (word, Cell::Mismatch(word))])
    }

    fn is_matched(&self, variable: usize) -> bool {
        self.match_cells(variable).any(|(_, cell)| !self.slice.aspects(cell).is_empty())
    }

    /// One input of each kind that the slice tells apart, for a variable that is not numeric.
    fn distinct(&self, variable: usize, takes_words: bool) -> Vec<InputKind> {
        let declared = self.program.declared;
        let cells = self.match_cells(variable);
        let asked: Vec<_> =
            cells.map(|(word, cell)| (word, cell, self.slice.aspects(cell))).collect();
        let kind = |input: &InputKind| -> Vec<bool> {
            let answers = asked.iter().flat_map(|(word, cell, aspects)| {
                let matched = declared.word_match(input, *word);
                let degree = if matches!(cell, Cell::Match(_)) { matched } else { 1.0 - matched };
                aspects.iter().map(move |aspect| aspect.bound().admits(degree))
            });
            answers.collect()
        };
        let declaration = &declared.variables[variable];
        let readings: Vec<_> =
            (0..declaration.universe.len()).map(|at| InputKind::at(variable, at)).collect();
        let readings: Vec<_> = readings.into_iter().map(|input| (kind(&input), input)).collect();
        // The middle of a run still replays after a small change to the words.
        let middles =
            readings.chunk_by(|a, b| a.0 == b.0).map(|run| run[(run.len() - 1) / 2].clone());
        let is_given = |&word: &usize| {
            (takes_words || declared.controllable.contains(&Label::Word(word)))
                && !matches!(declared.words[word].role, Role::Alias(_))
        };
        let words = declaration
            .words
            .clone()
            .filter(is_given)
            .map(|word| InputKind::Label(Label::Word(word)));
        let is_controllable = |input: &InputKind| matches!(input, InputKind::Label(label) if declared.controllable.contains(label));
        let mut seen = HashSet::new();
        let all = middles.chain(words.map(|input| (kind(&input), input)));
        all.filter_map(|(kind, input)| {
            (is_controllable(&input) || seen.insert(kind)).then_some(input)
        })
        .collect()
    }
}
