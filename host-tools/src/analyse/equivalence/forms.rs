//! How a move works out an output, in a form that two controllers can be compared by.
//!
//! A term's degree is the greatest of some minima of words' matches. If two outputs have the same terms
//! and the same minima, of the same words at the same values, they are equal whatever those degrees are.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::sum::{Quantity, Sum};
use crate::model::{Model, Role, Source, Terms};
use crate::program::ops::{Bound, Cell, Grade, Op, Test};
use crate::verify::symbolic::bits::Bits;
use crate::verify::symbolic::execute::Run;
use crate::verify::symbolic::set::Set;

/// Parts, each described so that no name of one model's own is in it. Each has where it counts, and the
/// values that it depends on there.
type Form = BTreeMap<String, (Set, Vec<Bits>)>;

/// Past this many parts, a form stands for nothing but itself.
const MOST_PARTS: usize = 2_000;

/// Where a move may give some pairs of outputs different values, if they were equal before it.
pub(super) fn may_differ(runs: &[Run<'_>], outputs: &[[usize; 2]]) -> Set {
    let (sets, [first, second]) = (runs[0].sets, [0, 1].map(|side| forms(&runs[side], side)));
    let mut differing = Vec::new();
    for [a, b] in outputs.iter().map(|at| [&first[at[0]], &second[at[1]]]) {
        differing.extend(
            b.iter()
                .filter(|(key, _)| !a.contains_key(*key))
                .map(|(_, (counts, _))| counts.clone()),
        );
        differing.extend(a.iter().map(|(key, (counts, values))| {
            let Some((other, theirs)) = b.get(key) else { return counts.clone() };
            let same =
                sets.all(values.iter().zip(theirs).map(|(own, theirs)| sets.equal(own, theirs)));
            &(counts ^ other) | &(counts - &same)
        }));
    }
    sets.any(differing)
}

/// One for each output.
fn forms(run: &Run<'_>, side: usize) -> Vec<Form> {
    let (sets, model) = (run.sets, run.machine.program.model);
    let whole = |key: String, counts: &Set| Form::from([(key, (counts.clone(), Vec::new()))]);
    let old =
        |output: usize| whole(format!("old {}", model.outputs[output].name), &sets.constant(true));
    let mut places: Vec<Form> = (0..model.outputs.len()).map(old).collect();
    // An output that keeps its value gets its value only when it is blended.
    let (mut values, mut weighed) = (places.clone(), BTreeMap::<String, usize>::new());
    for (op, when, written) in run.log.iter().flatten() {
        let (at, describer) = (run.at(written.clone()), Describer { model, side });
        match *op {
            Op::Empty(Cell::Place(place), _) if let Some(output) = model.places[place].output => {
                replace(run, &mut places[output], when, whole(describer.output(output), when));
            }
            Op::Raise(Cell::Place(place), ref grade)
                if let Some(output) = model.places[place]
                    .output
                    .filter(|&at| model.outputs[at].inference.is_none()) =>
            {
                let term = describer.term(place);
                for minimum in minima(grade) {
                    let counts = when
                        & &at.holds(
                            &Test::all(minimum.iter().map(|atom| atom.reaches(Bound::POSITIVE))),
                            false,
                        );
                    let atoms: BTreeMap<String, Vec<Bits>> =
                        minimum.iter().filter_map(|atom| describer.atom(&at, atom)).collect();
                    let key = format!("{term} by {:?}", atoms.keys());
                    add(
                        run,
                        &mut places[output],
                        key,
                        counts,
                        atoms.into_values().flatten().collect(),
                    );
                }
            }
            Op::Weigh { transition, output } => {
                let action = &run.machine.program.actions[transition];
                let (weight, values) = describer.weight(&at, &action.strength);
                for &(place, beta) in action
                    .drives
                    .iter()
                    .filter(|(place, _)| model.outputs[output].places.contains(place))
                {
                    // Two rules that are alike may add up.
                    let key = format!(
                        "{} by {beta} {weight} {:?}",
                        describer.term(place),
                        action.transition.hedges
                    );
                    let number =
                        weighed.entry(key.clone()).and_modify(|number| *number += 1).or_insert(0);
                    add(
                        run,
                        &mut places[output],
                        format!("{key} #{number}"),
                        when.clone(),
                        values.clone(),
                    );
                }
            }
            Op::Default(output) => {
                replace(run, &mut values[output], when, whole(describer.output(output), when))
            }
            Op::Blend(output) => {
                let sums = if let Terms::Sums(sums) = &model.outputs[output].terms {
                    &sums[..]
                } else {
                    &[]
                };
                let mut form = places[output].clone();
                for (place, sum) in model.outputs[output].places.clone().zip(sums) {
                    let (marked, term) =
                        (when & &at.holds(&Test::is_marked(place), false), describer.term(place));
                    add(
                        run,
                        &mut form,
                        term.clone(),
                        marked.clone(),
                        describer.values(&at, sum.variables()),
                    );
                    for named in sum.outputs() {
                        let source = if model.outputs[named].is_kept() {
                            &values[named]
                        } else {
                            &places[named]
                        };
                        for (key, (counts, values)) in source {
                            add(
                                run,
                                &mut form,
                                format!("{term} from {} with {key}", model.outputs[named].name),
                                counts & &marked,
                                values.clone(),
                            );
                        }
                    }
                }
                let form = if form.len() > MOST_PARTS {
                    whole(format!("side {side}"), when)
                } else {
                    form
                };
                replace(run, &mut values[output], when, form);
            }
            // These write no output, or their weights say all that they do.
            Op::Empty(..)
            | Op::Raise(..)
            | Op::If(..)
            | Op::Repeat(_)
            | Op::Shortcut(..)
            | Op::Again
            | Op::Fire(_)
            | Op::Keep(..)
            | Op::Number(..)
            | Op::Copy { .. }
            | Op::Round(..)
            | Op::Match(_)
            | Op::Unmatch(_)
            | Op::Start(_)
            | Op::Stop(_)
            | Op::Signal => {}
        }
    }
    let own = |((of, places), values): ((&crate::model::Output, Form), Form)| {
        if of.is_kept() { values } else { places }
    };
    model.outputs.iter().zip(places).zip(values).map(own).collect()
}

fn replace(run: &Run<'_>, form: &mut Form, when: &Set, new: Form) {
    form.values_mut().for_each(|(counts, _)| *counts = &*counts - when);
    form.retain(|_, (counts, _)| !counts.is_empty());
    new.into_iter().for_each(|(key, (counts, values))| add(run, form, key, &counts & when, values));
}

fn add(run: &Run<'_>, form: &mut Form, key: String, counts: Set, values: Vec<Bits>) {
    if !counts.is_empty() {
        let (all, held) = form.entry(key).or_insert_with(|| (counts.clone(), values.clone()));
        held.iter_mut()
            .zip(values)
            .for_each(|(held, value)| *held = run.sets.choose(&counts, &value, held));
        *all = &*all | &counts;
    }
}

/// A grade is the greatest of these, each the least of its members.
fn minima(grade: &Grade) -> Vec<Vec<&Grade>> {
    match grade {
        Grade::Greatest(grades) => grades.iter().flat_map(minima).collect(),
        Grade::Least(grades) => {
            grades.iter().fold(vec![Vec::new()], |all, next| match minima(next) {
                own if all.len() * own.len() > MOST_PARTS => {
                    all.into_iter().map(|rest| [rest, vec![next]].concat()).collect()
                }
                own => all
                    .iter()
                    .flat_map(|rest| own.iter().map(move |own| [&rest[..], own].concat()))
                    .collect(),
            })
        }
        atom => vec![vec![atom]],
    }
}

struct Describer<'m> {
    model: &'m Model,
    side: usize,
}

impl Describer<'_> {
    fn output(&self, output: usize) -> String {
        let of = &self.model.outputs[output];
        let holds = of.holds && self.model.may_vanish(output);
        format!("{:?} or {} by {:?} {holds}", of.range, of.default, of.inference)
    }

    /// A weight keeps the shape of its formula.
    fn weight(&self, at: &Run<'_>, grade: &Grade) -> (String, Vec<Bits>) {
        match grade {
            Grade::Least(parts) | Grade::Greatest(parts) => {
                let (keys, values): (Vec<_>, Vec<_>) =
                    parts.iter().map(|part| self.weight(at, part)).unzip();
                (
                    format!("{} ({})", matches!(grade, Grade::Least(_)), keys.join(", ")),
                    values.concat(),
                )
            }
            Grade::Crisp(test) => ("crisp".to_owned(), vec![Bits::new([at.holds(test, false)])]),
            _ => self.atom(at, grade).unwrap_or_default(),
        }
    }

    /// Terms of one value add up, so each is numbered among them.
    fn term(&self, place: usize) -> String {
        let of = &self.model.outputs[self.model.places[place].output.unwrap_or_default()];
        let text = |at: usize| match &of.terms {
            Terms::Levels(levels) => levels[at].to_string(),
            Terms::Sums(sums) => self.sum(&sums[at]),
            Terms::Words(words) => format!("{:?}", words[at].0),
        };
        let own = place - of.places.start;
        format!("{} #{}", text(own), (0..own).filter(|&earlier| text(earlier) == text(own)).count())
    }

    fn sum(&self, sum: &Sum) -> String {
        let name = |quantity: Quantity| match quantity {
            Quantity::Variable(variable) => self.variable(variable),
            Quantity::Output(output) => self.model.outputs[output].name.value.clone(),
        };
        let terms: BTreeSet<String> = sum
            .terms
            .iter()
            .map(|&(_, quantity)| format!("{} {}", sum.factor(quantity), name(quantity)))
            .collect();
        format!("{terms:?} + {}", sum.constant)
    }

    /// Two variables with one description and equal [`values`](Self::values) are equal.
    fn variable(&self, variable: usize) -> String {
        let of = &self.model.variables[variable];
        let source = match &of.source {
            Source::Derived(sum) => self.sum(sum),
            Source::Stored => format!("stored {}", of.name),
            Source::Input if of.is_numeric => format!("{} from {:?}", of.name, of.initial),
            // A supervisor may keep a word from one side.
            Source::Input
                if of.words.clone().any(|word| {
                    self.model.controllable.contains(&crate::model::Label::Word(word))
                }) =>
            {
                format!("side {}", self.side)
            }
            Source::Input => {
                let words = self.model.words[of.words.clone()].iter();
                let words = words.map(|word| {
                    (&word.name.value, (word.role != Role::Label).then_some(&word.degrees))
                });
                format!("{} {:?}", of.name, words.collect::<BTreeMap<_, _>>())
            }
        };
        format!("({source} on {:?})", of.universe)
    }

    /// Whether each variable behind these has a value, and what each stored one holds.
    fn values(&self, at: &Run<'_>, variables: impl Iterator<Item = usize>) -> Vec<Bits> {
        let variables: BTreeMap<String, usize> =
            variables.map(|variable| (self.variable(variable), variable)).collect();
        let own = |variable: usize| match &self.model.variables[variable].source {
            Source::Derived(sum) => self.values(at, sum.variables()),
            Source::Stored => vec![at.get(Cell::Known(variable)), at.get(Cell::Position(variable))],
            Source::Input => vec![at.get(Cell::Known(variable))],
        };
        variables.into_values().flat_map(own).collect()
    }

    /// `None` for what is 1 wherever it is above 0.
    fn atom(&self, at: &Run<'_>, atom: &Grade) -> Option<(String, Vec<Bits>)> {
        match *atom {
            Grade::Crisp(_) | Grade::Constant(1.0) => None,
            Grade::Constant(degree) => Some((degree.to_string(), Vec::new())),
            Grade::Of(cell @ (Cell::Match(word) | Cell::Mismatch(word))) => {
                let of = &self.model.words[word];
                // A named word matches by its name.
                let name =
                    Some(&of.name.value).filter(|_| !self.model.variables[of.variable].is_numeric);
                let key = format!(
                    "{} {} {} {name:?} {:?}",
                    self.model.variables[of.variable].has_tails,
                    cell == Cell::Match(word),
                    self.variable(of.variable),
                    of.weights
                );
                Some((key, self.values(at, [of.variable].into_iter())))
            }
            // The degrees that models can store are numbered alike only if they are the same.
            _ if at.machine.is_exact => {
                let degrees: Vec<f64> = (0..=at.machine.classes.top())
                    .map(|class| at.machine.classes.degree(class))
                    .collect();
                Some((format!("{atom:?} among {degrees:?}"), vec![at.class(atom)]))
            }
            _ => Some((format!("side {}", self.side), Vec::new())),
        }
    }
}
