//! Each part against the plain evaluation of every assignment, on seeded terms.

use fastrand::Rng;

use super::budget::Budget;
use super::engine::{Answer, Engine, Ic3, Induction, Knowledge};
use super::project::project;
use super::solver::Solver;
use super::{Bit, Id, Latch, Origin, Simulator, Sum, System, Term, Terms, Values, certificate};
use crate::base::options::Options;

const RANGE: [i128; 2] = [-2, 3];
/// Two numbers of the state, and one that is chosen.
const VARIABLES: usize = 3;

/// A term, and what it comes to in each assignment by ordinary arithmetic.
type Known<T> = (T, Vec<i128>);

struct Maker {
    random: Rng,
    terms: Terms,
    variables: Vec<Id>,
}

fn assignments() -> Vec<[i128; VARIABLES]> {
    let each = || RANGE[0]..=RANGE[1];
    each().flat_map(|a| each().flat_map(move |b| each().map(move |c| [a, b, c]))).collect()
}

fn zipped(a: &[i128], b: &[i128], join: impl Fn(i128, i128) -> i128) -> Vec<i128> {
    a.iter().zip(b).map(|(&a, &b)| join(a, b)).collect()
}

impl Maker {
    fn new(seed: u64) -> Self {
        let mut terms = Terms::default();
        let origins = [Origin::State, Origin::State, Origin::Input];
        let variables = origins.map(|origin| terms.variable("x", origin, Some(RANGE))).to_vec();
        Self { random: Rng::with_seed(seed), terms, variables }
    }

    fn sum(&mut self, depth: usize) -> Known<Sum> {
        let factor = self.random.i128(1..5);
        if depth == 0 {
            let (at, added) = (self.random.usize(..VARIABLES), self.random.i128(-2..3));
            let values = assignments().iter().map(|all| all[at] + added).collect();
            return (Sum::of(self.variables[at]) + added, values);
        }
        let ((a, of_a), (b, of_b)) = (self.sum(depth - 1), self.sum(0));
        let join = |join: &dyn Fn(i128, i128) -> i128| zipped(&of_a, &of_b, join);
        match self.random.u8(..9) {
            8 => {
                let (test, holds) = self.bit(0);
                let (mut sums, mut values) = (vec![], vec![i128::MIN; holds.len()]);
                for added in -5..5 {
                    let ((then, of_then), (otherwise, of_otherwise)) = (self.sum(0), self.sum(0));
                    sums.push(self.terms.choice(
                        test,
                        (&then * 3) + added,
                        (&otherwise * 4) + -added,
                    ));
                    for (at, value) in values.iter_mut().enumerate() {
                        let own = if holds[at] == 1 {
                            3 * of_then[at] + added
                        } else {
                            4 * of_otherwise[at] - added
                        };
                        *value = own.max(*value);
                    }
                }
                (self.terms.greatest(sums), values)
            }
            0 => (self.terms.greatest(vec![a, b]), join(&i128::max)),
            1 => (self.terms.least(vec![a, b]), join(&i128::min)),
            2 => (self.terms.floor(&a + &b, factor), join(&|a, b| (a + b).div_euclid(factor))),
            3 => (self.terms.product([a, b]), join(&|a, b| a * b)),
            4 => (self.terms.quotient([a, b]), join(&|a, b| a.max(0) / b.max(1))),
            5 => {
                let (test, holds) = self.bit(depth - 1);
                let chosen =
                    (0..holds.len()).map(|at| if holds[at] == 1 { of_a[at] } else { of_b[at] });
                (self.terms.choice(test, a, b), chosen.collect())
            }
            _ => ((&a * factor).plus_times(&b, -3), join(&|a, b| a * factor - 3 * b)),
        }
    }

    fn bit(&mut self, depth: usize) -> Known<Bit> {
        let ((a, of_a), (b, of_b)) = (self.sum(depth), self.sum(depth));
        // Half are left whole, as those with too many cases are.
        let bit =
            if self.random.bool() { self.terms.at_least(&a, &b) } else { self.terms.atom(&a - &b) };
        (bit, zipped(&of_a, &of_b, |a, b| (a >= b).into()))
    }

    fn conjunction(&mut self) -> Known<Vec<Bit>> {
        let parts: Vec<Known<Bit>> = (0..5).map(|_| self.bit(2)).collect();
        let all = parts
            .iter()
            .fold(vec![1; assignments().len()], |all, own| zipped(&all, &own.1, i128::min));
        (parts.into_iter().map(|(bit, _)| bit).collect(), all)
    }

    fn holds(&self, bits: &[Bit], assignment: &[i128]) -> bool {
        let mut values = Values::default();
        self.variables.iter().zip(assignment).for_each(|(&id, &value)| values.set(id, value));
        values.work_out(&self.terms, bits);
        bits.iter().all(|&bit| values.holds(bit))
    }
}

#[test]
fn the_solver_and_the_projection_agree_with_every_assignment() {
    let (options, all, mut seen) = (Options::default(), assignments(), [0; 2]);
    for seed in 0..400 {
        let mut maker = Maker::new(seed);
        let (bits, holds) = maker.conjunction();
        assert!(
            all.iter().zip(&holds).all(|(own, &is)| maker.holds(&bits, own) == (is == 1)),
            "{seed}"
        );
        let (mut solver, budget) = (Solver::default(), &mut Budget::new(u64::MAX, &options));
        let is_possible = solver.is_possible(&mut maker.terms, &bits, budget).unwrap();
        assert_eq!(is_possible, holds.contains(&1), "{seed}");
        seen[usize::from(is_possible)] += 1;
        if is_possible {
            let found: Vec<i128> =
                maker.variables.iter().map(|&id| solver.value(&maker.terms, id)).collect();
            let reasons = solver.reasons(&maker.terms, &bits);
            let cube = project(&mut maker.terms, &reasons, |terms, id| solver.value(terms, id));
            assert!(maker.holds(&bits, &found) && maker.holds(&cube, &found), "{seed}");
            let per_state = (RANGE[1] - RANGE[0] + 1) as usize;
            for (own, holds) in all.chunks(per_state).zip(holds.chunks(per_state)) {
                assert!(!maker.holds(&cube, &own[0]) || holds.contains(&1), "{seed}");
            }
        }
    }
    assert!(seen.iter().all(|&count| count > 80), "{seen:?}");
}

#[test]
fn engines_find_what_listing_every_state_finds() {
    let (options, all, mut seen) = (Options::default(), assignments(), [0; 2]);
    for seed in 0..200 {
        let mut maker = Maker::new(seed);
        let (nexts, (allowed, is_allowed)) = ([maker.sum(2), maker.sum(2)], maker.bit(1));
        let target = [(); 2].map(|()| maker.random.i128(RANGE[0]..=RANGE[1]));
        let mut reached = vec![[0, 0]];
        for _ in 0..all.len() {
            for at in (0..all.len()).filter(|&at| is_allowed[at] == 1) {
                let next = nexts.each_ref().map(|next| next.1[at].clamp(RANGE[0], RANGE[1]));
                if reached.contains(&[all[at][0], all[at][1]]) && !reached.contains(&next) {
                    reached.push(next);
                }
            }
        }
        let Maker { mut terms, variables, .. } = maker;
        let both = [0, 1].map(|at| terms.equal(&Sum::of(variables[at]), &Sum::number(target[at])));
        let latches = [0, 1].map(|at| Latch {
            variable: variables[at],
            initial: 0,
            next: Term::Sum(terms.clamped(nexts[at].0.clone(), RANGE)),
        });
        let bad = terms.all(both);
        let mut system = System::new(terms, latches.to_vec(), allowed, bad);
        let (budget, is_reached) =
            (&mut Budget::new(u64::MAX, &options), reached.contains(&target));
        seen[usize::from(is_reached)] += 1;
        for engine in [&Induction as &dyn Engine, &Ic3] {
            let mut known = Knowledge::default();
            match engine.decide(&mut system, &mut known, budget).unwrap() {
                Answer::Safe => {
                    assert!(!is_reached, "{seed}");
                    assert!(certificate::confirms(&mut system, &known.invariant, budget).unwrap());
                }
                Answer::Reached(_) => assert!(is_reached, "{seed}"),
                Answer::Open => assert_eq!(engine.name(), "induction", "{seed}"),
            }
        }
        // No invariant, true or not, may be confirmed for a system that goes wrong.
        let start = Simulator::new(&system, &both).values;
        let stays = both.map(|bit| bit.is(start.holds(bit)));
        for wrong in [&[!bad][..], &stays, &[], &[Bit::FALSE]].into_iter().filter(|_| is_reached) {
            assert!(!certificate::confirms(&mut system, wrong, budget).unwrap(), "{seed}");
        }
    }
    assert!(seen.iter().all(|&count| count > 15), "{seen:?}");
}

#[test]
fn exact_terms_get_wide_products_quotients_and_tables_right() {
    let (options, mut seen) = (Options::default(), [0; 3]);
    for seed in 0..300 {
        let (mut random, mut terms) = (Rng::with_seed(seed), Terms::default());
        terms.is_exact = true;
        let ids = [(); 2].map(|()| terms.variable("x", Origin::Input, Some([-20, 40])));
        let [x, y] = ids.map(Sum::of);
        let table: Vec<i64> = (0..50).map(|_| random.i64(..0) % 900).collect();
        let sum = match seed % 3 {
            0 => terms.product([x.clone(), y.clone()]),
            1 => terms.quotient([&x * 50, y.clone()]),
            _ => &terms.lookup(x.clone(), &table[..].into()) + &y,
        };
        let value = |[x, y]: [i128; 2]| match seed % 3 {
            0 => x * y,
            1 => 50 * x.max(0) / y.max(1),
            _ => i128::from(table[x.clamp(0, 49) as usize]) + y,
        };
        let most = [(); 2].map(|()| random.i128(-10..40));
        let least = value([(); 2].map(|()| random.i128(-20..=40)));
        let bits = [(&sum, least + 2), (&-&sum, -least), (&x, most[0]), (&y, most[1])]
            .map(|(sum, most)| terms.at_least(&Sum::number(most), sum));
        let holds = |point: [i128; 2]| {
            (least..=least + 2).contains(&value(point))
                && point[0] <= most[0]
                && point[1] <= most[1]
        };
        let (mut solver, budget) = (Solver::default(), &mut Budget::new(u64::MAX, &options));
        let is_possible = solver.is_possible(&mut terms, &bits, budget).unwrap();
        assert!(is_possible || !(-20..=40).any(|x| (-20..=40).any(|y| holds([x, y]))), "{seed}");
        let is_wrong = is_possible && !holds(ids.map(|id| solver.value(&terms, id)));
        seen[usize::from(is_possible) + usize::from(is_wrong)] += 1;
    }
    // The solver may give up, and then errs on the side of a solution.
    assert!(seen[0] > 60 && seen[1] > 60 && seen[2] < 6, "{seen:?}");
}
