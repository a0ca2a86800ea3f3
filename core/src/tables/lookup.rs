//! How an id finds its record.

use super::records::{Event, Timer, Word};
use super::{Body, Group, Header, Meaning, Output, Program, Reader, Variable, join};
use crate::size::size;
use crate::{EventId, Form, Linked, Net, OutputId, TransitionId, VariableId, WordId};

/// A record's first words, and the rest of the tables.
type Opened<'a, const N: usize> = Option<(&'a [u16; N], Reader<'a>)>;

impl<'a, L: Linked> Net<'a, L> {
    #[inline(always)]
    pub(super) fn record<const N: usize>(self, reference: u16) -> Opened<'a, N> {
        let offset = u32::from(reference) * u32::from(self.header().stride);
        // Cut after the head, so that one bounds check covers it.
        let (before, rest) = self.words.split_at_checked(size(offset + N as u32))?;
        Some((before.last_chunk()?, Reader(rest)))
    }

    #[inline(always)]
    fn entry<const N: usize>(self, start: u16, end: u16, index: u16) -> Opened<'a, N> {
        let position = u32::from(start) + u32::from(index);
        if position >= end.into() {
            return None;
        }
        self.record(*self.words.get(size(Header::WORDS as u32 + position))?)
    }

    #[inline(always)]
    pub(crate) fn event(self, id: EventId) -> Option<Event<'a>> {
        let (&[guard, groups], reader) = self.entry(0, self.header().events_end, id.index())?;
        Some(Event { guard, program: Program { groups, reader } })
    }

    #[inline(always)]
    pub(crate) fn word(self, id: WordId) -> Option<Word<'a>> {
        let header = self.header();
        let (&[guard, variable, cell, count], mut reader) =
            self.entry(header.events_end, header.words_end, id.index())?;
        let meaning = match cell {
            0 => Meaning::Matches(reader.rows(count)?),
            _ => Meaning::Label(cell, Program { groups: count, reader }),
        };
        Some(Word { guard, variable: VariableId::new(variable), meaning })
    }

    #[inline(always)]
    pub(crate) fn variable(self, id: VariableId) -> Option<Variable<'a>> {
        let header = self.header();
        let (head, rest) = self.entry(header.words_end, header.variables_end, id.index())?;
        Some(Variable { head, rest })
    }

    /// The reference 0 stands for a program with no groups.
    #[inline(always)]
    pub(crate) fn program(self, reference: u16) -> Option<Program<'a>> {
        if reference == 0 {
            return Some(Program { groups: 0, reader: Reader(&[]) });
        }
        self.record(reference).map(|(&[groups], reader)| Program { groups, reader })
    }

    #[inline(always)]
    pub(crate) fn output(self, id: OutputId) -> Option<Output<'a>> {
        let header = self.header();
        let (&[default, regions], mut reader) =
            self.entry(header.variables_end, header.outputs_end, id.index())?;
        Some(Output { default, regions: reader.rows(regions)?, slabs: reader.0.as_chunks().0 })
    }

    #[inline(always)]
    pub(crate) fn body(self, id: TransitionId) -> Option<Body<'a>> {
        let header = self.header();
        let (head @ &[_, inputs, _], mut rest) =
            self.entry(header.outputs_end, header.transitions_end, id.index())?;
        Some(Body { head, inputs: rest.words(inputs.into())?, rest })
    }

    /// The words from the start of a transition's record, unless the tables end sooner.
    #[inline(always)]
    pub(crate) fn body_words(self, id: TransitionId) -> Option<&'a [u16; 13]> {
        let header = self.header();
        let (_, rest) = self.entry::<0>(header.outputs_end, header.transitions_end, id.index())?;
        rest.0.first_chunk()
    }

    #[inline(always)]
    pub(crate) fn timers(self) -> u16 {
        let count = self.header().timers_end.wrapping_sub(self.header().transitions_end);
        if self.links(Form::Timers) { count } else { 0 }
    }

    pub(crate) fn timer(self, index: u16) -> Option<Timer<'a>> {
        let header = self.header();
        let (&duration, mut reader) =
            self.entry(header.transitions_end, header.timers_end, index)?;
        Some(Timer { duration_ms: join(duration), group: Group::read(&mut reader)? })
    }

    /// The initial or final marking: rows of place and degree.
    pub(crate) fn sparse_marking(self, reference: u16) -> Option<&'a [[u16; 2]]> {
        self.record(reference).and_then(|(&[count], mut reader)| reader.rows(count))
    }

    /// The supervisor's nodes: rows of cell, degree, and the nodes to take if the cell is below
    /// the degree and if it is not. A node whose two branches are the same is a leaf, and its
    /// degree is the permit.
    #[inline(always)]
    pub(crate) fn diagram(self) -> Option<&'a [[u16; 4]]> {
        self.record(self.header().diagram).and_then(|(&[count], mut reader)| reader.rows(count))
    }
}
