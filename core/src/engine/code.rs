//! Runs format 2's instructions.

use super::curve::curve;
use super::inference::{self, Count, Tally};
use super::weight::{Hedge, Method, Operator, Weight};
use super::{ONE, centroid, get, lesser, matching, raise, set};
use crate::tables::{
    FINE_BITS, FIRST_OF_FORMAT_3, Hint, Instruction, Join, LEVEL_BITS, Opcode, join, join_wide,
};
use crate::{Form, Linked, Net, OutputId, TransitionId, VariableId};

/// What few instructions need. It lives in memory, which leaves the processor's registers to the tests.
struct Machine<'a, L> {
    net: &'a Net<'a, L>,
    code: &'a [Instruction],
    on_fire: &'a mut dyn FnMut(TransitionId),
    has_fired: bool,
    /// How often it may still go back.
    rounds: usize,
    /// A degree, a weight or a small sum.
    held: i32,
    /// Made when a large sum first needs them.
    sums: Option<Sums>,
    count: Count,
}

#[derive(Default)]
struct Sums {
    sum: i64,
    /// The levels so far, each times its weight, and those weights.
    weighted: i64,
    weights: i64,
}

/// Runs from an instruction to an `End`, and says whether anything fired.
#[inline(never)]
pub(crate) fn run(
    net: &Net<'_, impl Linked>,
    cells: &mut [u16],
    entry: u16,
    on_fire: &mut dyn FnMut(TransitionId),
) -> Option<bool> {
    let instructions = net.code()?.instructions;
    // The compiler's loops go round less often than they have instructions.
    let rounds = instructions.len();
    let mut machine = Machine {
        net,
        code: instructions,
        on_fire,
        has_fired: false,
        rounds,
        held: 0,
        sums: None,
        count: Count::default(),
    };
    machine.run(entry, cells)?;
    Some(machine.has_fired)
}

impl<L: Linked> Machine<'_, L> {
    #[inline(never)]
    fn run(&mut self, entry: u16, cells: &mut [u16]) -> Option<()> {
        let mut rest = self.code.get(entry.into()..)?.iter();
        loop {
            // Each operand is read where it is needed, because reading all at once spills them.
            let own = rest.next()?;
            let (a, builds_on) = (own[1], || own[0] > 0xff);
            // Most instructions are these, and a comparison is quicker than the table below.
            if own[0] == Opcode::Below as u16 {
                if get(cells, a)? < own[2].into() {
                    skip(&mut rest, own[3])?;
                }
                continue;
            }
            if own[0] == Opcode::AtLeast as u16 {
                if get(cells, a)? >= own[2].into() {
                    skip(&mut rest, own[3])?;
                }
                continue;
            }
            match Opcode::of(own[0])? {
                Opcode::End => return Some(()),
                Opcode::Again => {
                    (rest, self.rounds) =
                        (self.code.get(a.into()..)?.iter(), self.rounds.checked_sub(1)?)
                }

                Opcode::Unmarked => {
                    let mut cell = a;
                    while get(cells, cell)? == 0 {
                        if cell >= own[2] {
                            skip(&mut rest, own[3])?;
                            break;
                        }
                        cell += 1;
                    }
                }
                Opcode::Set => {
                    set(cells, own[3], 0)?;
                    set(cells, a, own[2])?;
                }
                Opcode::Fill => {
                    let (first, value) = (usize::from(a), own[3]);
                    cells.get_mut(first..first.wrapping_add(own[2].into()))?.fill(value);
                }
                Opcode::Fire => {
                    self.has_fired = true;
                    if get(cells, own[2])? != 0 {
                        skip(&mut rest, own[3])?;
                    }
                    (self.on_fire)(TransitionId::new(a));
                }
                Opcode::Raise if !builds_on() => raise(cells, a, get(cells, own[2])?, own[3])?,
                Opcode::Term => {
                    let product = (get(cells, a)? as i32).wrapping_mul(own[2].cast_signed().into());
                    let before = if builds_on() { self.held } else { 0 };
                    self.held =
                        product.wrapping_add(own[3].cast_signed().into()).wrapping_add(before);
                }
                Opcode::Limit => {
                    set(cells, own[3], 1)?;
                    set(cells, a, self.held.max(0).min(own[2].into()) as u16)?;
                }
                Opcode::Start => {
                    let clock = cells.get_mut(a.into()..)?.first_chunk_mut()?;
                    if builds_on() || matches!(clock, [0, 0, 0]) {
                        *clock = [own[2], own[3], 0];
                    }
                }
                Opcode::Rule => {
                    let (x, y) = (get(cells, a)?, get(cells, own[2])?);
                    raise(cells, own[3], x, y as u16)?;
                    if self.net.links(Form::Operators) && builds_on() {
                        // The `Count` that follows holds the rest of the operands.
                        let (&[_, level, cutoff, _], weight) = (rest.next()?, x.wrapping_mul(y));
                        if weight > cutoff.into() {
                            self.count.add(weight, level);
                        }
                    }
                }
                Opcode::Match => write_matches(self.net, cells, own)?,
                Opcode::Mean if self.net.links(Form::Operators) => {
                    if let Some(value) = self.count.take_mean() {
                        *pair(cells, a)? = [0, value];
                    }
                }
                Opcode::Product if self.net.links(Form::Operators) => {
                    self.held =
                        Weight::product(get(cells, a)? as u16, get(cells, own[2])? as u16).0 as i32
                }
                Opcode::Pour if self.net.links(Form::Operators) => inference::pour(
                    tally(cells, a)?,
                    Weight(self.held as u32),
                    Weight::held([own[2], own[3]]),
                ),
                _ => skip(&mut rest, self.take_rare(own, cells)?)?,
            }
        }
    }

    /// Gives the number of instructions to pass over.
    #[inline(never)]
    fn take_rare(&mut self, instruction: &Instruction, cells: &mut [u16]) -> Option<u16> {
        let &[word, a, b, c] = instruction;
        match Opcode::of(word)? {
            Opcode::Least => {
                let own = lesser(lesser(get(cells, a)?, get(cells, b)?), c.into()) as i32;
                self.held = if word > 0xff { own.min(self.held) } else { own };
            }
            Opcode::Higher => self.held = self.held.max(get(cells, a)? as i32),
            Opcode::Store => set(cells, a, self.held as u16)?,
            Opcode::Raise => raise(cells, a, lesser(get(cells, b)?, self.held as u32), c)?,
            Opcode::Complement => set(cells, a, ONE - get(cells, b)? as u16)?,
            Opcode::Output if self.net.links(Form::LargeSums) => {
                let value = centroid::outlined(self.net, cells, OutputId::new(a))?;
                set(cells, b, value)?;
            }
            Opcode::Sign
                if self.net.links(Form::LargeSums)
                    && (self.sums.get_or_insert_default().sum < 0) == (a > 0) =>
            {
                return Some(c);
            }
            Opcode::Count if self.net.links(Form::Operators) && self.net.links(Form::LargeSums) => {
                return self.hint(instruction, cells);
            }
            opcode if self.net.links(Form::Format3) && opcode as u16 >= FIRST_OF_FORMAT_3 => {
                self.sums.get_or_insert_default().operate(opcode, instruction, cells)?
            }
            opcode if self.net.links(Form::Operators) && opcode as u16 > Opcode::Pour as u16 => {
                self.weigh(opcode, instruction, cells)?
            }
            opcode if self.net.links(Form::LargeSums) => {
                self.sums.get_or_insert_default().take(opcode, instruction, cells)?
            }
            _ => {}
        }
        Some(0)
    }

    /// Gives the number of instructions to pass over.
    #[inline(always)]
    fn hint(&mut self, &[word, a, b, c]: &Instruction, cells: &mut [u16]) -> Option<u16> {
        let is = |hint: Hint| word >> 8 == hint as u16;
        if is(Hint::Product) || is(Hint::TripleProduct) {
            let (x, y) = (get(cells, a)?, get(cells, b)?);
            self.held = match is(Hint::Product) {
                true => x.wrapping_mul(y),
                false => inference::triple_product(x as u16, y as u16, get(cells, c)? as u16),
            } as i32;
            return Some(0);
        }
        let tally =
            cells.get_mut(a.into()..).and_then(|rest| rest.as_chunks_mut().0.first_chunk_mut());
        let weight = i64::from(self.held as u32);
        if is(Hint::Vote) && weight > b.into() {
            let ([total, moment], level) =
                (tally?, self.sums.as_ref()?.sum >> (FINE_BITS + LEVEL_BITS));
            inference::add_wide(total, weight);
            inference::add_wide(moment, weight.wrapping_mul(level));
        } else if is(Hint::Load) {
            self.count.load(tally?);
        }
        Some(if is(Hint::Vote) { c } else { 0 })
    }

    /// An unknown modifier, or a table that does not parse, changes nothing.
    #[inline(never)]
    fn weigh(
        &mut self,
        opcode: Opcode,
        &[word, a, b, c]: &Instruction,
        cells: &mut [u16],
    ) -> Option<()> {
        let (held, modifier) = (Weight(self.held as u32), word >> 8);
        let with = |other: Weight| {
            Operator::of(modifier).map_or(held, |operator| held.with_any(operator, other))
        };
        let weight = match opcode {
            Opcode::Tail if self.net.links(Form::Curves) && get(cells, b)? > 0 => {
                with(curve(self.net.rows()?, c, (get(cells, b)? as u16).wrapping_sub(1)))
            }
            Opcode::Tail | Opcode::Combine => with(Weight::degree(get(cells, a)? as u16)),
            Opcode::Constant => with(Weight::held([a, b])),
            Opcode::Hedge => Hedge::of(modifier).map_or(held, |hedge| held.under(hedge)),
            Opcode::Recall => with(Weight::held(core::mem::take(pair(cells, a)?))),
            _ => held,
        };
        self.held = weight.0 as i32;
        match opcode {
            Opcode::Gather if modifier == 0 => *pair(cells, a)? = held.cells(),
            Opcode::Gather => *pair(cells, a)? = with(Weight::held(*pair(cells, a)?)).cells(),
            Opcode::PourSum => {
                inference::pour_sum(tally(cells, a)?, held, self.sums.get_or_insert_default().sum)
            }
            Opcode::Average => {
                let method =
                    if modifier == 0 { Method::WeightedAverage } else { Method::WeightedSum };
                *pair(cells, b)? = inference::average(tally(cells, a)?, method);
            }
            Opcode::Defuzzify | Opcode::DefuzzifyAround if self.net.links(Form::Curves) => {
                if let Some(kept) =
                    inference::defuzzify(self.net.rows()?, c, cells.get_mut(a.into()..)?)
                {
                    *pair(cells, b)? = kept;
                }
            }
            _ => {}
        }
        Some(())
    }
}

#[inline(never)]
fn write_matches(
    net: &Net<'_, impl Linked>,
    cells: &mut [u16],
    &[_, variable, at, _]: &Instruction,
) -> Option<()> {
    let position = get(cells, at)? as u16;
    matching::write_matches(cells, &net.variable(VariableId::new(variable))?, position)
}

#[inline(always)]
fn skip(rest: &mut core::slice::Iter<'_, Instruction>, count: u16) -> Option<()> {
    *rest = rest.as_slice().get(count.into()..)?.iter();
    Some(())
}

#[inline(always)]
fn pair(cells: &mut [u16], first: u16) -> Option<&mut [u16; 2]> {
    cells.get_mut(first.into()..)?.first_chunk_mut()
}

#[inline(always)]
pub(crate) fn tally(cells: &mut [u16], first: u16) -> Option<&mut Tally> {
    cells.get_mut(first.into()..)?.first_chunk_mut::<6>()?.as_chunks_mut().0.first_chunk_mut()
}

impl Sums {
    /// Format 3's instructions.
    fn operate(
        &mut self,
        opcode: Opcode,
        &[word, a, b, c]: &Instruction,
        cells: &mut [u16],
    ) -> Option<()> {
        let (cells, sum) = (cells.get_mut(a.into()..)?, self.sum);
        let quarter = |number: i64, index: u32| number.wrapping_shr(16 * index) as u16;
        match opcode {
            Opcode::Spill => {
                *cells.first_chunk_mut()? =
                    [quarter(sum, 0), quarter(sum, 1), quarter(sum, 2), quarter(sum, 3)]
            }
            Opcode::Join => {
                let (other, is) = (join_wide(*cells.first_chunk()?) as i64, |join: Join| {
                    word >> 8 == join as u16
                });
                self.sum = match () {
                    () if is(Join::Product) => other.wrapping_mul(sum),
                    () if is(Join::Least) => other.min(sum),
                    () if is(Join::Greatest) => other.max(sum),
                    () if is(Join::Quotient) => quotient(other, sum),
                    () => other.wrapping_add(sum),
                };
            }
            Opcode::ClampWide => {
                let position = sum.max(0).min(join([b, c]).into());
                *cells.first_chunk_mut()? = [quarter(position, 0), quarter(position, 1)];
            }
            _ => {
                let clock = cells.first_chunk_mut()?;
                if word > 0xff || matches!(clock, [0, 0, 0]) {
                    *clock = [quarter(sum, 0), quarter(sum, 1), 0];
                }
            }
        }
        Some(())
    }

    /// The compiler keeps every sum in range. Forged code only wraps.
    #[inline(always)]
    fn take(
        &mut self,
        opcode: Opcode,
        &[word, a, b, c]: &Instruction,
        cells: &mut [u16],
    ) -> Option<()> {
        let wide = || i64::from(a) | i64::from(join([b, c]) as i32) << 16;
        let shifted = |number: i64| {
            if word > 0xff { number.wrapping_shl((word >> 8 & 0x3f).into()) } else { number }
        };
        match opcode {
            Opcode::Sum => {
                self.sum =
                    shifted(wide()).wrapping_add(if word & 0x8000 == 0 { 0 } else { self.sum })
            }
            Opcode::Add => {
                let (cell, factor) = (get(cells, a)? as i32, join([b, c]) as i32);
                // Most factors are small, and then the product needs no 64-bit multiplication.
                let product = match i16::try_from(factor) {
                    Ok(_) => i64::from(cell.wrapping_mul(factor)),
                    Err(_) => i64::from(cell) * i64::from(factor),
                };
                self.sum = self.sum.wrapping_add(shifted(product));
            }
            Opcode::Divide => self.sum = quotient(self.sum, wide()),
            Opcode::Clamp => set(cells, a, self.sum.max(0).min(b.into()) as u16)?,
            Opcode::Weigh => {
                let weight = i64::from(get(cells, a)?);
                self.weighted =
                    self.weighted.wrapping_add((self.sum >> LEVEL_BITS).wrapping_mul(weight));
                self.weights = self.weights.wrapping_add(weight);
            }
            Opcode::Blend => {
                let Self { weighted, weights, .. } = core::mem::take(self);
                let value = quotient(weighted.wrapping_add(weights >> 1), weights)
                    .min(i64::from(ONE) << FINE_BITS);
                let kept = [(value & ((1 << FINE_BITS) - 1)) as u16, (value >> FINE_BITS) as u16];
                *pair(cells, a)? = kept;
            }
            _ => {}
        }
        Some(())
    }
}

/// Rounded down, and 0 unless both are above 0. It takes a round for each bit of the result, and
/// spares a small processor the library's much larger division.
pub(crate) fn quotient(dividend: i64, divisor: i64) -> i64 {
    if dividend <= 0 || divisor <= 0 {
        return 0;
    }
    let (mut left, mut part, mut rounds, mut result) = (dividend, divisor, 1_u32, 0);
    while part <= left >> 1 {
        (part, rounds) = (part << 1, rounds + 1);
    }
    for _ in 0..rounds {
        result <<= 1;
        if left >= part {
            (left, result) = (left - part, result | 1);
        }
        part >>= 1;
    }
    result
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_quotient_is_a_division() {
        let numbers = [1, 2, 3, 7, 8, 65_535, 65_536, 1 << 40, i64::MAX - 1, i64::MAX];
        for (a, b) in numbers.into_iter().flat_map(|a| numbers.map(|b| (a, b))) {
            assert_eq!([super::quotient(a, b), super::quotient(-a, b)], [a / b, 0]);
        }
    }
}
