//! What a search has to remember of a state, and how finely.

use std::ops::Range;

use super::classes::Classes;
use super::outputs;

use crate::model::sum::Sum;
use crate::model::{Source, Terms};
use crate::program::ops::{Cell, Op, Test};
use crate::program::{Claim, Program, sorted};

/// What a search must be able to decide.
#[derive(Clone, Copy)]
pub(crate) struct Focus<'a> {
    /// These, at each of `levels`.
    pub(crate) claims: &'a [Claim],
    pub(crate) levels: &'a [f64],
    /// States also tell apart any two markings that named inputs lead to.
    pub(crate) whole: bool,
    /// The outputs that the claims compare are exact, and not just bounded.
    pub(crate) exact: bool,
    /// Every output and stored variable is of interest, as when two models are compared.
    pub(crate) compares: bool,
}

impl Focus<'_> {
    pub(crate) const NOTHING: Self =
        Self { claims: &[], levels: &[], whole: false, exact: false, compares: false };

    pub(crate) fn tests(&self) -> Vec<Test> {
        let mut tests = Vec::new();
        self.claims
            .iter()
            .for_each(|claim| Op::for_each(&claim.watch(1.0), &mut |op| tests.extend(op.test())));
        tests
    }

    pub(crate) fn outputs(&self, program: &Program<'_>) -> Vec<usize> {
        if self.compares {
            return (0..program.declared.outputs.len()).collect();
        }
        outputs::with_sources(
            program.declared,
            self.claims.iter().flat_map(Claim::outputs).collect(),
        )
    }

    /// For each place, and then each word, whether its degree matters after the step that wrote it.
    pub(crate) fn stored(&self, program: &Program<'_>) -> [Vec<bool>; 2] {
        let declared = program.declared;
        let mut places: Vec<bool> = declared
            .places
            .iter()
            .map(|place| self.whole || self.compares || place.crisp)
            .collect();
        let mut words = vec![false; declared.words.len()];
        for action in &program.actions {
            action.inputs().for_each(|place| places[place] = true);
            program.remembered_words(action).into_iter().for_each(|word| words[word] = true);
        }
        let mut settling = Vec::new();
        Op::for_each(&program.routines.settle, &mut |op| settling.extend(op.test()));
        let deciding = settling.iter().flat_map(Test::cells).filter(
            |cell| !matches!(*cell, Cell::Place(place) if declared.places[place].output.is_some()),
        );
        // A grade is read whole, though its test leaves out what cannot matter.
        let graded = self.claims.iter().flat_map(|claim| claim.grade.sources());
        for cell in self.tests().iter().flat_map(Test::cells).chain(graded).chain(deciding) {
            match cell {
                Cell::Place(place) => places[place] = true,
                Cell::Match(word) | Cell::Mismatch(word) => words[word] = true,
                _ => {}
            }
        }
        self.outputs(program)
            .into_iter()
            .for_each(|output| places[declared.outputs[output].places.clone()].fill(true));
        [places, words]
    }

    /// `is_exact` gives each degree a class of its own.
    pub(crate) fn classes(&self, program: &Program<'_>, is_exact: bool) -> Classes {
        let stored = program.stored_degrees();
        let occurring = stored.iter().copied().chain(program.read_degrees());
        if is_exact {
            return Classes::exact(occurring.collect());
        }
        // A formula compares a degree with the level, or under `not` with its complement.
        let is_graded = self.claims.iter().any(|claim| !claim.grade.sources().is_empty());
        let half = self.claims.iter().any(|claim| !claim.clocks.is_empty()).then_some(0.5);
        let half = half.or(program.has_helds().then_some(0.5));
        let levels: Vec<f64> =
            self.levels.iter().copied().filter(|_| is_graded).chain(half).collect();
        let complements: Vec<f64> = levels.iter().map(|level| 1.0 - level).collect();
        let reached =
            [&program.deciding_degrees()[..], &levels, if self.whole { &stored[..] } else { &[] }];
        Classes::split(occurring, &reached.concat(), &complements)
    }

    /// For each variable, the stretches of its grid within which nothing tells positions apart.
    pub(crate) fn runs(&self, program: &Program<'_>, classes: &Classes) -> Vec<Vec<Range<usize>>> {
        let declared = program.declared;
        let (mut starts, mut added, mut tests) =
            (vec![Vec::new(); declared.variables.len()], Vec::new(), self.tests());
        for routine in program.routines.all() {
            Op::for_each(routine, &mut |op| match op {
                Op::Round(_, sum, _) => {
                    added.extend(sum.terms.iter().map(|(variable, _)| *variable))
                }
                _ => tests.extend(op.test()),
            });
        }
        for test in &tests {
            test.for_each_atom(&mut |atom| match *atom {
                Test::From(Cell::Position(variable), position) => {
                    starts[variable].push(position as usize)
                }
                Test::NotNegative(_) | Test::Outputs(_) => added
                    .extend(atom.cells().into_iter().filter_map(|cell| program.variable_of(cell))),
                Test::From(..)
                | Test::Reaches(..)
                | Test::Earlier(_)
                | Test::Not(_)
                | Test::All(_)
                | Test::Any(_) => {}
            });
        }
        for output in self.outputs(program) {
            if let Terms::Sums(sums) = &declared.outputs[output].terms {
                added.extend(sums.iter().flat_map(Sum::variables));
            }
        }
        added.extend(
            (0..)
                .zip(declared.variables)
                .filter(|(_, variable)| self.compares && variable.source == Source::Stored)
                .map(|(at, _)| at),
        );
        let runs = starts.into_iter().enumerate().map(|(variable, starts)| {
            let length = declared.variables[variable].universe.len();
            let changes = super::stimuli::runs(program, classes, variable)
                .into_iter()
                .map(|(run, _)| run.start);
            let every = (0..length).filter(|_| added.contains(&variable));
            sorted(changes.chain(starts).chain(every).chain([length]))
                .array_windows()
                .map(|&[from, to]| from..to)
                .collect()
        });
        runs.collect()
    }
}
