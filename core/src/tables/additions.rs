//! The records that format 3 adds.

use super::reader::{join, join_wide};
use super::{GridKind, Variable};
use crate::engine::code::quotient;
use crate::{CommandId, Form, Linked, Net, TransitionId};

/// A variable, whether the row is one of its symbols, and then in two words each: a key, and the least
/// and greatest reading.
pub(crate) type KeptRow = [u16; 8];

pub(crate) struct Additions<'a> {
    /// A scratch cell that says whether a sample is valid, before three for each of its readings.
    pub(crate) staging: u16,
    /// How many of the samples are the model's own. Each of the others is one variable's.
    pub(crate) named: u16,
    /// The entry of each.
    pub(crate) ticks: &'a [[u16; 1]],
    /// The entry of its check or 0, its own entry, its first member, and how many it has.
    pub(crate) samples: &'a [[u16; 4]],
    /// A variable, and whether it may fail.
    pub(crate) members: &'a [[u16; 2]],
    /// A transition and a command, in order.
    pub(crate) emits: &'a [[u16; 2]],
    pub(crate) kept: &'a [KeptRow],
}

/// A grid of more than 65,536 values. Each way, it is a factor, what is added, and a divisor.
#[derive(Clone, Copy)]
pub(crate) struct WideGrid<'a> {
    pub(crate) last: u32,
    /// To a position from a reading's distance above the least; to a reading from a position, and
    /// what is then added to that.
    numbers: &'a [[u16; 4]; 7],
}

fn mapped(number: u32, mapping: [[u16; 4]; 3]) -> i64 {
    let [factor, added, divisor] = mapping.map(|words| join_wide(words) as i64);
    quotient(i64::from(number).wrapping_mul(factor).wrapping_add(added), divisor)
}

impl WideGrid<'_> {
    /// The nearest position, and whether the reading is outside the range.
    pub(crate) fn position(self, reading: i32, [least, greatest]: [i32; 2]) -> (u32, bool) {
        let &[factor, added, divisor, ..] = self.numbers;
        match reading {
            _ if reading < least => (0, true),
            _ if reading > greatest => (self.last, true),
            _ => (
                mapped(reading.abs_diff(least), [factor, added, divisor]).min(self.last.into())
                    as u32,
                false,
            ),
        }
    }

    pub(crate) fn reading(self, position: u32) -> i32 {
        let &[.., factor, added, divisor, first] = self.numbers;
        mapped(position, [factor, added, divisor]).wrapping_add(join_wide(first) as i64) as i32
    }
}

impl<'a, L: Linked> Net<'a, L> {
    #[inline(always)]
    pub(crate) fn is_format_3(self) -> bool {
        self.links(Form::Format3) && self.header().format > super::CODE_FORMAT
    }

    /// They follow the code's rows.
    #[inline(always)]
    pub(crate) fn additions(self) -> Option<Additions<'a>> {
        let (_, mut reader) =
            self.record::<3>(self.header().finals).filter(|_| self.is_format_3())?;
        reader.list::<4>()?;
        reader.list::<8>()?;
        let &[staging, named] = reader.array()?;
        let (ticks, samples, members, emits) =
            (reader.list()?, reader.list()?, reader.list()?, reader.list()?);
        Some(Additions { staging, named, ticks, samples, members, emits, kept: reader.list()? })
    }

    #[inline(always)]
    pub(crate) fn wide_grid(self, variable: &Variable<'_>) -> Option<WideGrid<'a>> {
        let reference =
            Some(variable.grid()).filter(|&reference| self.is_format_3() && reference != 0)?;
        let (&[kind, low, high], mut reader) = self.record(reference)?;
        (kind == GridKind::Wide as u16).then_some(WideGrid {
            last: join([low, high]),
            numbers: reader.rows(7)?.first_chunk()?,
        })
    }

    /// The commands that a transition gives when it fires, in order.
    /// [`Controller::step_with`](crate::Controller::step_with) says which fire, so none is ever lost.
    pub fn commands(
        self,
        transition: TransitionId,
    ) -> impl Iterator<Item = CommandId> + use<'a, L> {
        let emits = self
            .under::<crate::Only<{ Form::ALL }>>()
            .additions()
            .map_or(&[][..], |additions| additions.emits)
            .iter();
        emits.filter(move |row| row[0] == transition.index()).map(|row| CommandId::new(row[1]))
    }
}
