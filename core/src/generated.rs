//! What the Rust that `fpn` writes is built on. Nothing else should use it.
//!
//! Such code keeps its state in the cells that its tables name, so either can take the next step.

use crate::engine::{centroid as regions, matching, supervisor};
use crate::tables::{LEVEL_BITS, Output, Variable, join};
use crate::{Input, Net, Readings, StepError, TransitionId, VariableId};

pub use crate::NONE as NO_VALUE;
pub use crate::engine::centroid::share;
pub use crate::engine::curve::curve;
pub use crate::engine::inference::{mean, triple_product, weighted};
pub use crate::engine::weight::{Hedge, Method, Operator, Weight};

/// A step's flag: something fired.
pub const FIRED: u8 = 1;
/// A step's flag: the reading was outside its range.
pub const CLAMPED: u8 = 2;
/// A step's flag: a `valid` refuses the input.
pub const REFUSED: u8 = 4;
/// A step's flag: there is no such id, or it takes no such input.
pub const INVALID: u8 = 8;

/// A model as code. The steps give flags.
#[allow(missing_docs)]
pub trait Code {
    fn start(&self, cells: &mut [u16]);
    #[inline(always)]
    fn start_with(&self, cells: &mut [u16], _on_fire: &mut impl FnMut(TransitionId)) {
        self.start(cells);
    }
    /// `None` for an unknown id, or the wrong number of readings.
    fn sample(
        &self,
        _cells: &mut [u16],
        _id: u16,
        _readings: &[i32],
        _on_fire: &mut impl FnMut(TransitionId),
    ) -> Option<u8> {
        None
    }
    fn event(&self, cells: &mut [u16], id: u16, on_fire: &mut impl FnMut(TransitionId)) -> u8;
    fn word(&self, cells: &mut [u16], id: u16, on_fire: &mut impl FnMut(TransitionId)) -> u8;
    fn reading(
        &self,
        cells: &mut [u16],
        id: u16,
        reading: i32,
        on_fire: &mut impl FnMut(TransitionId),
    ) -> u8;
    fn position(
        &self,
        cells: &mut [u16],
        id: u16,
        position: u16,
        on_fire: &mut impl FnMut(TransitionId),
    ) -> u8;
    fn elapse(&self, cells: &mut [u16], ms: u32, on_fire: &mut impl FnMut(TransitionId)) -> u8;
    /// 0 while no clock runs.
    fn next_timer(&self, cells: &[u16]) -> u32;
    fn output(&self, cells: &[u16], id: u16) -> u16;
    fn event_permit(&self, cells: &[u16], id: u16) -> u16;
    fn word_permit(&self, cells: &[u16], id: u16) -> u16;
    /// The token game, on only the places.
    fn fire(&self, marking: &mut [u16], id: u16) -> u8;
}

/// The code of tables that have none.
#[derive(Debug)]
pub enum NoCode {}

macro_rules! never {
    ($($name:ident($($kind:ty),*) -> $result:ty;)*) => {
        impl Code for NoCode {
            $(fn $name(&self, $(_: $kind),*) -> $result { match *self {} })*
        }
    };
}

never! {
    start(&mut [u16]) -> ();
    event(&mut [u16], u16, &mut impl FnMut(TransitionId)) -> u8;
    word(&mut [u16], u16, &mut impl FnMut(TransitionId)) -> u8;
    reading(&mut [u16], u16, i32, &mut impl FnMut(TransitionId)) -> u8;
    position(&mut [u16], u16, u16, &mut impl FnMut(TransitionId)) -> u8;
    elapse(&mut [u16], u32, &mut impl FnMut(TransitionId)) -> u8;
    next_timer(&[u16]) -> u32;
    output(&[u16], u16) -> u16;
    event_permit(&[u16], u16) -> u16;
    word_permit(&[u16], u16) -> u16;
    fire(&mut [u16], u16) -> u8;
}

/// The flags of a step, or `None` for an input that is left to the tables.
#[inline(always)]
pub(crate) fn step(
    code: &impl Code,
    net: Net<'_, impl crate::Linked>,
    cells: &mut [u16],
    input: Input<'_>,
    on_fire: &mut impl FnMut(TransitionId),
) -> Option<Result<u8, StepError>> {
    let header = net.header();
    let is_variable =
        |id: VariableId| id.index() < header.variables_end.wrapping_sub(header.words_end);
    let (flags, is_known) = match input {
        Input::Event(id) => (code.event(cells, id.index(), on_fire), false),
        Input::Word(id) => (
            code.word(cells, id.index(), on_fire),
            id.index() < header.words_end.wrapping_sub(header.events_end),
        ),
        Input::Reading(id, reading) => {
            (code.reading(cells, id.index(), reading, on_fire), is_variable(id))
        }
        Input::GridReading(id, position) => {
            (code.position(cells, id.index(), position, on_fire), is_variable(id))
        }
        #[cfg(feature = "libm")]
        Input::FloatReading(_, value) if value.is_nan() => return Some(Err(StepError::BadReading)),
        #[cfg(feature = "libm")]
        Input::FloatReading(id, _) => {
            match net.variable(id).and_then(|of| matching::locate(net, &of, input)) {
                Some(at) => (
                    code.position(cells, id.index(), at.index, on_fire)
                        | (CLAMPED * u8::from(at.clamped)),
                    true,
                ),
                None => (INVALID, false),
            }
        }
        Input::Elapsed(ms) => (code.elapse(cells, ms, on_fire), false),
        Input::Sample(id, Readings::Integers(readings)) => {
            match code.sample(cells, id.index(), readings, on_fire) {
                Some(flags) => (flags, true),
                None if net.additions().is_some_and(|own| id.index() < own.named) => {
                    return Some(Err(StepError::BadReading));
                }
                None => (INVALID, false),
            }
        }
        Input::FuzzyReading(..) | Input::WideReading(..) | Input::Sample(..) => return None,
    };
    Some(match flags & INVALID {
        0 if net.is_format_3() && flags & REFUSED != 0 => Err(StepError::Invalid),
        0 => Ok(flags),
        _ if is_known => Err(StepError::NotTaken),
        _ => Err(StepError::UnknownId),
    })
}

/// The number in two cells, such as a clock's milliseconds.
#[inline(always)]
pub fn pair(cells: &[u16], first: usize) -> u32 {
    cells.get(first..).and_then(<[u16]>::first_chunk).map_or(0, |&halves| join(halves))
}

/// Writes two cells.
#[inline(always)]
pub fn set_pair(cells: &mut [u16], first: usize, number: u32) {
    if let Some(halves) = cells.get_mut(first..).and_then(<[u16]>::first_chunk_mut) {
        *halves = [number as u16, (number >> 16) as u16];
    }
}

/// Starts a clock, unless it runs.
#[inline(always)]
pub fn keep_running(cells: &mut [u16], clock: usize, ms: u32) {
    if pair(cells, clock) == 0 {
        set_pair(cells, clock, ms);
    }
}

/// Says whether the clock has run out just now.
#[inline]
pub fn count_down(cells: &mut [u16], clock: usize, passed: u32) -> bool {
    let left = pair(cells, clock);
    set_pair(cells, clock, left.saturating_sub(passed));
    left == passed
}

/// The lesser of two times, where 0 is none.
#[inline]
pub fn sooner(a: u32, b: u32) -> u32 {
    if a.wrapping_sub(1) < b.wrapping_sub(1) { a } else { b }
}

/// A 0 that the optimiser cannot see, or it would write a few of them with a slow call of `memset`.
#[inline(always)]
pub fn zero() -> u16 {
    core::hint::black_box(0)
}

/// Keeps the optimiser from merging a branch with others, or from running it when it is not taken.
#[inline(always)]
pub fn keep_apart() {
    core::hint::black_box(());
}

/// Tells the optimiser to spend its registers on other branches.
#[cold]
#[inline]
pub fn seldom() {}

/// Reports a firing.
#[inline(always)]
pub fn report(on_fire: &mut impl FnMut(TransitionId), transition: u16) {
    keep_apart();
    on_fire(TransitionId::new(transition));
}

/// Writes 0 to some cells.
#[inline]
pub fn empty(cells: &mut [u16], first: usize, count: u16) {
    crate::engine::clear(cells, first as u16, count);
}

/// A number, kept from 0 to `last`.
#[inline(always)]
pub fn limit(number: i32, last: u16) -> u16 {
    number.max(0).min(last.into()) as u16
}

/// A quotient, kept from 0 to `last`.
pub fn limit_quotient(dividend: i64, divisor: i64, last: u32) -> u32 {
    crate::engine::code::quotient(dividend, divisor).min(last.into()) as u32
}

/// A word's degree on a line. Both of its numbers have 16 fraction bits, and may wrap.
#[inline(always)]
pub fn on_line(position: u16, at_zero: u32, slope: u32) -> u16 {
    (at_zero.wrapping_add(slope.wrapping_mul(position.into())) >> 16) as u16
}

/// The whole product of two numbers.
#[inline(always)]
pub fn product(a: u16, b: u16) -> u32 {
    u32::from(a) * u32::from(b)
}

/// Its high half.
#[inline(always)]
pub fn high_product(a: u16, b: u16) -> u16 {
    (product(a, b) >> 16) as u16
}

/// The area of a strip, whose width fits 16 bits.
#[inline(always)]
pub fn strip(width: i32, height: u16) -> i32 {
    width.wrapping_mul(height.into())
}

/// The lesser of two numbers.
#[inline(always)]
pub fn least(a: i32, b: i32) -> i32 {
    a.min(b)
}

/// The greater of two numbers.
#[inline(always)]
pub fn greatest(a: i32, b: i32) -> i32 {
    a.max(b)
}

/// As [`least`].
#[inline(always)]
pub fn least_wide(a: i64, b: i64) -> i64 {
    a.min(b)
}

/// As [`greatest`].
#[inline(always)]
pub fn greatest_wide(a: i64, b: i64) -> i64 {
    a.max(b)
}

/// Rounded down, and 0 unless both are above 0.
pub fn quotient(dividend: i64, divisor: i64) -> i64 {
    crate::engine::code::quotient(dividend, divisor)
}

/// An entry of a table whose numbers take four words each.
pub fn entry(table: &[u16], index: u16) -> i64 {
    table
        .as_chunks()
        .0
        .get(usize::from(index))
        .map_or(0, |&words| crate::tables::join_wide(words) as i64)
}

/// How many of such a table's first `count` numbers, which rise, are at most this one.
pub fn reached(table: &[u16], count: u16, number: i64) -> u16 {
    let entries = table.as_chunks().0.get(..count.into()).unwrap_or_default();
    entries.partition_point(|&words| crate::tables::join_wide(words) as i64 <= number) as u16
}

/// Writes the matches of a variable's words, from its record.
#[inline]
pub fn write_matches(cells: &mut [u16], record: &[u16], position: u16) {
    Variable::of(record).and_then(|variable| matching::write_matches(cells, &variable, position));
}

/// An output's value, from its record.
#[inline]
pub fn centroid(cells: &[u16], record: &[u16]) -> u16 {
    Output::of(record).and_then(|output| regions::of_regions(&output, cells)).unwrap_or(0)
}

/// Follows a supervisor's diagram from one of its nodes.
pub fn permit(cells: &[u16], diagram: &[u16], root: u16) -> u16 {
    supervisor::follow(diagram.as_chunks().0, cells, root).unwrap_or(0)
}

/// Adds a level to the tally that starts at a cell. The level is a weight.
#[inline]
pub fn pour(cells: &mut [u16], tally: usize, weight: Weight, level: Weight) {
    crate::engine::code::tally(cells, tally as u16)
        .into_iter()
        .for_each(|tally| crate::engine::inference::pour(tally, weight, level));
}

/// The same for a level that is a sum.
pub fn pour_sum(cells: &mut [u16], tally: usize, weight: Weight, level: i64) {
    const _: () = assert!(LEVEL_BITS == 16, "code that fpn has written counts on it");
    crate::engine::code::tally(cells, tally as u16)
        .into_iter()
        .for_each(|tally| crate::engine::inference::pour_sum(tally, weight, level));
}

/// Gives the output that starts at a cell the value of the tally that follows it.
#[inline]
pub fn average(cells: &mut [u16], kept: usize, method: Method) {
    let value = crate::engine::code::tally(cells, (kept as u16).wrapping_add(2))
        .map(|tally| crate::engine::inference::average(tally, method));
    value.into_iter().for_each(|value| set_pair(cells, kept, join(value)));
}

/// The same from the weights of its words.
pub fn defuzzify(cells: &mut [u16], kept: usize, rows: &[[u16; 8]], row: u16) {
    let value = cells
        .get_mut(kept.wrapping_add(2)..)
        .and_then(|weights| crate::engine::inference::defuzzify(rows, row, weights));
    value.into_iter().for_each(|value| set_pair(cells, kept, join(value)));
}

/// Writes a weight to two cells.
#[inline(always)]
pub fn hold(cells: &mut [u16], first: usize, weight: Weight) {
    set_pair(cells, first, weight.0);
}

/// The [`share`] of a moment about the middle of the range, for an even area of 0 or more.
#[inline(always)]
pub fn centre_of(moment: i32, area: i32, otherwise: u16) -> u16 {
    match moment.wrapping_add(area >> 1) {
        from_end if (from_end as u32) < area as u32 && area > 0 => share(from_end, area),
        _ if area <= 0 => otherwise,
        ..0 => 0,
        _ => u16::MAX,
    }
}
