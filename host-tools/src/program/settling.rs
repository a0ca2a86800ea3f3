//! The loop over condition switches. It goes round again only after a firing that may enable an
//! earlier switch, and remembers only the firings that could be repeated.

use std::collections::BTreeSet;

use super::Program;
use super::facts::Facts;
use super::ops::{Cell, Op, Test};

/// Each switch is compared with each, so among more than these any may enable any.
const MOST_COMPARED: usize = 64;

/// What a switch's firing tells.
struct Firing {
    before: Facts,
    after: Facts,
    written: BTreeSet<Cell>,
}

impl Firing {
    fn may_enable(&self, test: &Test) -> bool {
        let may_rise = |term: &Test| {
            term.cells().iter().any(|cell| self.written.contains(cell))
                && self.before.decide(term) != Test::TRUE
        };
        self.after.decide(test) != Test::FALSE && test.conjuncts().iter().any(may_rise)
    }
}

impl Program<'_> {
    /// Takes the pass over the model's flags, and each switch's test and effects.
    /// Its flags are the scratch cells from `first_flag`, and
    /// it says how many there are.
    pub(super) fn fire_in_turn(
        &self,
        pass: Vec<Op>,
        switches: Vec<(Test, Vec<Op>)>,
        first_flag: usize,
    ) -> (Vec<Op>, usize) {
        let firing = |(test, effects): &(Test, Vec<Op>)| {
            let (before, mut written) = (Facts::default().with(test), BTreeSet::new());
            let mut after = before.clone();
            self.simplified(effects.clone(), &mut after);
            self.for_each_written(effects, &mut |cell| _ = written.insert(cell));
            Firing { before, after, written }
        };
        let count = switches.len();
        let (mut goes_back, mut may_repeat) = (vec![true; count], vec![true; count]);
        if count <= MOST_COMPARED {
            let firings: Vec<Firing> = switches.iter().map(firing).collect();
            for (index, (firing, (test, _))) in firings.iter().zip(&switches).enumerate() {
                goes_back[index] =
                    switches[..index].iter().any(|(earlier, _)| firing.may_enable(earlier));
                may_repeat[index] = firing.after.decide(test) != Test::FALSE
                    || firings.iter().any(|other| other.may_enable(test));
            }
        }
        // A pass follows each firing, but is spared where it would change nothing.
        let mut passed = BTreeSet::new();
        self.for_each_written(&pass, &mut |cell| {
            passed.extend(matches!(cell, Cell::Place(_)).then_some(cell))
        });
        Op::for_each(&pass, &mut |op| passed.extend(op.test().iter().flat_map(Test::cells)));
        for (goes_back, (_, effects)) in
            goes_back.iter_mut().zip(&switches).filter(|_| !pass.is_empty())
        {
            *goes_back |= self.is_pass_unstable;
            self.for_each_written(effects, &mut |cell| *goes_back |= passed.contains(&cell));
            may_repeat.fill(true);
        }
        let (repeats, mut flags, mut body) = (goes_back.contains(&true), 0, pass);
        for (index, (mut test, mut effects)) in switches.into_iter().enumerate() {
            if repeats && may_repeat[index] {
                let has_fired = Cell::Scratch(first_flag + flags);
                test = Test::all([test, Test::is_set(has_fired).negated()]);
                effects.push(Op::Number(has_fired, 1));
                flags += 1;
            }
            effects.extend(goes_back[index].then_some(Op::Again));
            body.extend(Op::when(test, effects));
        }
        let clear = (flags > 0).then_some(Op::Empty(Cell::Scratch(first_flag), flags));
        (if repeats { clear.into_iter().chain([Op::Repeat(body)]).collect() } else { body }, flags)
    }
}
