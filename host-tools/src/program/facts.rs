//! What is known of some cells at one point in a routine, which spares tests.

use super::Program;
use super::ops::{Bound, Cell, Grade, Op, Shortcut, Test};

/// The least and greatest number in each of the cells that were last seen. A degree above 0 counts as 1.
#[derive(Clone, Default)]
pub(crate) struct Facts(Vec<(Cell, [u32; 2])>);

impl Facts {
    const MOST: usize = 32;

    fn range(&self, cell: Cell) -> [u32; 2] {
        self.0.iter().find(|(known, _)| *known == cell).map_or([0, u32::MAX], |&(_, range)| range)
    }

    fn forget(&mut self, cell: Cell) {
        self.0.retain(|(known, _)| *known != cell);
    }

    fn note(&mut self, cell: Cell, range: [u32; 2]) {
        self.forget(cell);
        self.0.truncate(Self::MOST);
        self.0.insert(0, (cell, range));
    }

    /// These facts, and that a test holds.
    pub(crate) fn with(&self, test: &Test) -> Self {
        let mut facts = self.clone();
        for term in test.conjuncts().iter().take(Self::MOST) {
            let (atom, holds) =
                if let Test::Not(atom) = term { (&**atom, false) } else { (term, true) };
            let (cell, least) = match *atom {
                Test::From(cell, least) => (cell, least),
                Test::Reaches(cell, bound) if bound == Bound::POSITIVE => (cell, 1),
                _ => continue,
            };
            let [low, high] = facts.range(cell);
            facts.note(
                cell,
                if holds {
                    [low.max(least), high]
                } else {
                    [low, high.min(least.saturating_sub(1))]
                },
            );
        }
        facts
    }

    pub(crate) fn decide(&self, test: &Test) -> Test {
        test.given(&|atom| match *atom {
            Test::From(cell, least) => {
                let [low, high] = self.range(cell);
                (low >= least || high < least).then_some(low >= least)
            }
            Test::Reaches(cell, bound) => {
                let [low, high] = self.range(cell);
                (high == 0 || low > 0 && bound == Bound::POSITIVE).then_some(high > 0)
            }
            _ => None,
        })
    }
}

impl Program<'_> {
    /// Visits each cell that some operations may write.
    pub(crate) fn for_each_written(&self, ops: &[Op], visit: &mut impl FnMut(Cell)) {
        Op::for_each(ops, &mut |op| match *op {
            Op::Empty(first, count) => first.run(count).for_each(&mut *visit),
            Op::Keep(cell, _) | Op::Raise(cell, _) | Op::Number(cell, _) | Op::Round(cell, ..) => {
                visit(cell)
            }
            Op::Copy { into, .. } => visit(into),
            Op::Match(variable) | Op::Unmatch(variable) => {
                let words = self.model.variables[variable].words.clone();
                words
                    .flat_map(|word| [Cell::Match(word), Cell::Mismatch(word)])
                    .for_each(&mut *visit);
            }
            Op::Start(clock) => visit(Cell::Running(clock)),
            Op::Stop(clock) => {
                [Cell::Running(clock), Cell::Expired(clock)].into_iter().for_each(&mut *visit)
            }
            Op::If(..)
            | Op::Repeat(_)
            | Op::Shortcut(..)
            | Op::Again
            | Op::Fire(_)
            | Op::Weigh { .. }
            | Op::Blend(_)
            | Op::Default(_)
            | Op::Signal => {}
        });
    }

    /// The same operations without the tests that `facts` decide. Those are brought up to date.
    pub(crate) fn simplified(&self, ops: Vec<Op>, facts: &mut Facts) -> Vec<Op> {
        let mut kept = Vec::new();
        for op in ops {
            let simpler = match op {
                Op::If(test, then, otherwise) => {
                    match facts.decide(&test) {
                        test if test == Test::TRUE || test == Test::FALSE => {
                            kept.extend(self.simplified(
                                if test == Test::TRUE { then } else { otherwise },
                                facts,
                            ));
                            continue;
                        }
                        test => {
                            let then = self.simplified(then, &mut facts.with(&test));
                            let otherwise = self
                                .simplified(otherwise, &mut facts.with(&test.clone().negated()));
                            Op::either(test, then, otherwise)
                        }
                    }
                }
                Op::Repeat(body) => vec![Op::Repeat(self.simplified(body, &mut Facts::default()))],
                Op::Shortcut(mut shortcut, plain) => {
                    if let Shortcut::Table(_, before) = &mut *shortcut {
                        *before = self.simplified(std::mem::take(before), &mut facts.clone());
                    }
                    kept.push(Op::Shortcut(shortcut, self.simplified(plain, facts)));
                    continue;
                }
                op => vec![op],
            };
            self.for_each_written(&simpler, &mut |cell| facts.forget(cell));
            match simpler[..] {
                [Op::Number(cell, number)] => facts.note(cell, [number; 2]),
                [Op::Empty(first, count)] => {
                    first.run(count.min(Facts::MOST)).for_each(|cell| facts.note(cell, [0; 2]))
                }
                [Op::Keep(cell, ref grade)] if *grade == Grade::ONE => {
                    facts.note(cell, [1, u32::MAX])
                }
                _ => {}
            }
            kept.extend(simpler);
        }
        kept
    }
}
