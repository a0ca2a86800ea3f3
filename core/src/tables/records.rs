//! The records.

use super::{Reader, join};
use crate::size::{area, size};
use crate::{TransitionId, VariableId};

/// The groups that one input concerns, in the order of a step: switches, then the others.
#[derive(Clone, Copy)]
pub(crate) struct Program<'a> {
    pub(crate) groups: u16,
    pub(super) reader: Reader<'a>,
}

impl<'a> Program<'a> {
    /// The next group. Call it `groups` times.
    #[inline(always)]
    pub(crate) fn group(&mut self) -> Option<Group<'a>> {
        Group::read(&mut self.reader)
    }
}

/// Accessors for the words at the head of a record. Each is read when it is needed, because
/// reading them all at once spills most of them on a processor with eight registers.
macro_rules! fields {
    ($record:ident { $($(#[$doc:meta])* $index:literal: $name:ident),* $(,)? }) => {
        impl $record<'_> {
            $($(#[$doc])* #[inline(always)] pub(crate) fn $name(&self) -> u16 { self.head[$index] })*
        }
    };
}

/// Transitions that share their input places and fire as one. A switch is a group of its own.
#[derive(Clone, Copy)]
pub(crate) struct Group<'a> {
    head: &'a [u16; 6],
    pub(crate) inputs: &'a [u16],
    /// The members, as a series of [`Run`]s.
    pub(crate) runs: Reader<'a>,
}

fields!(Group {
    /// The least match that makes a member take part. Never 0.
    0: min_match,
    /// The largest threshold of any member.
    1: top_threshold,
    /// How many of `inputs`, from the first, firing empties. The rest are only read.
    2: taken,
});

impl<'a> Group<'a> {
    #[inline(always)]
    pub(super) fn read(reader: &mut Reader<'a>) -> Option<Self> {
        let head @ &[.., inputs, low, high] = reader.array::<6>()?;
        let inputs = reader.words(inputs.into())?;
        Some(Self { head, inputs, runs: Reader(reader.words(size(join([low, high])))?) })
    }
}

/// Neighbouring members whose conditions differ in one cell at most, such as a row of a rule
/// table. One shared condition at 0 skips them all.
pub(crate) struct Run<'a> {
    head: &'a [u16; 5],
    pub(crate) shared: &'a [u16],
    pub(crate) members: &'a [[u16; 4]],
}

fields!(Run {
    /// The flag of the output that the members drive, or 0 if they follow their bodies' arcs.
    2: flag,
    /// That output's first place.
    3: first_place,
    4: places,
});

impl<'a> Reader<'a> {
    #[inline(always)]
    pub(crate) fn run(&mut self) -> Option<Run<'a>> {
        let head @ &[shared, members, ..] = self.array::<5>()?;
        Some(Run { head, shared: self.words(shared.into())?, members: self.rows(members)? })
    }
}

/// One thing that a transition does. One that does several has a row for each.
#[derive(Clone, Copy)]
pub(crate) struct Member<'a>(pub(crate) &'a [u16; 4]);

/// Stands for the transition in each of its rows but the first.
pub const REPEATED: u16 = u16::MAX;

impl Member<'_> {
    /// The cell of the condition that it does not share.
    #[inline(always)]
    pub(crate) fn condition(self) -> u16 {
        self.0[0]
    }

    #[inline(always)]
    pub(crate) fn transition(self) -> Option<TransitionId> {
        (self.0[1] != REPEATED).then_some(TransitionId::new(self.0[1]))
    }

    /// The output's place, and β.
    #[inline(always)]
    pub(crate) fn drive(self) -> [u16; 2] {
        [self.0[2], self.0[3]]
    }
}

/// What a transition does, but for driving outputs. Transitions that do the same share one record.
#[derive(Clone, Copy)]
pub(crate) struct Body<'a> {
    pub(super) head: &'a [u16; 3],
    /// Empty in a controller, which fires through groups only.
    pub(crate) inputs: &'a [u16],
    pub(super) rest: Reader<'a>,
}

fields!(Body { 0: threshold });

impl<'a> Body<'a> {
    /// Rows of place and β. A β of 0 stands for a crisp place, which always gets 1.
    #[inline(always)]
    pub(crate) fn arcs(mut self) -> Option<&'a [[u16; 2]]> {
        self.rest.rows(self.head[2])
    }

    /// The timers whose input places it takes or fills. Only a net with timers has this list.
    #[inline(always)]
    pub(crate) fn timers(mut self) -> Option<&'a [[u16; 1]]> {
        self.rest.rows::<2>(self.head[2])?;
        self.rest.list()
    }
}

pub(crate) struct Event<'a> {
    /// The root of the permit in the diagram plus 1, or 0 if uncontrollable.
    pub(crate) guard: u16,
    pub(crate) program: Program<'a>,
}

pub(crate) struct Word<'a> {
    pub(crate) guard: u16,
    pub(crate) variable: VariableId,
    pub(crate) meaning: Meaning<'a>,
}

pub(crate) enum Meaning<'a> {
    /// One of `words`: it matches its own cell fully, and runs its own program.
    Label(u16, Program<'a>),
    /// One of `more_words`: rows of cell and match. It runs its variable's program.
    Matches(&'a [[u16; 2]]),
}

#[derive(Clone, Copy)]
pub(crate) struct Variable<'a> {
    pub(super) head: &'a [u16; 10],
    pub(super) rest: Reader<'a>,
}

fields!(Variable {
    /// Where the matches of the variable's words are.
    0: first_cell,
    1: cells,
    /// The last position on the grid.
    2: last,
    /// A reference, or 0 if the grid is the whole numbers in the variable's own unit.
    3: grid,
    4: program,
    5: last_zone,
});

impl<'a> Variable<'a> {
    #[inline(always)]
    pub(crate) fn of(record: &'a [u16]) -> Option<Self> {
        record.split_first_chunk().map(|(head, rest)| Self { head, rest: Reader(rest) })
    }

    /// The least and greatest integer readings within the range.
    #[inline(always)]
    pub(crate) fn readings(&self) -> [i32; 2] {
        let &[.., a, b, c, d] = self.head;
        [join([a, b]) as i32, join([c, d]) as i32]
    }

    /// The stretches of the grid in which every word is a line, from position 0 up.
    #[inline(always)]
    pub(crate) fn zones(&self) -> Option<&'a [Zone]> {
        Some(self.rest.0.get(..area(u32::from(self.last_zone()) + 1, 4))?.as_chunks().0)
    }

    /// Rows of cell, degree at the zone's start, and slope. Other words are 0 in this zone.
    #[inline(always)]
    pub(crate) fn segments(&self, &[_, count, low, high]: &Zone) -> Option<&'a [[u16; 4]]> {
        Reader(self.rest.0.get(size(join([low, high]))..)?).rows(count)
    }
}

/// Its first position, its number of segments, and their offset from the first zone.
type Zone = [u16; 4];

pub(crate) struct Output<'a> {
    pub(crate) default: u16,
    /// Parts of the area under the output's words: rows of two places, the first slab, and the top.
    /// A region is filled to the lesser degree of the two. A row whose top is 0 is no region, and
    /// hands its degree on: the next row is filled to that, if it is higher.
    pub(crate) regions: &'a [[u16; 4]],
    pub(crate) slabs: &'a [Slab],
}

impl<'a> Output<'a> {
    #[inline(always)]
    pub(crate) fn of(record: &'a [u16]) -> Option<Self> {
        let mut reader = Reader(record);
        let &[default] = reader.array()?;
        Some(Self { default, regions: reader.list()?, slabs: reader.0.as_chunks().0 })
    }

    /// The order of the slabs says so, which a runtime that has no closed form takes no notice of.
    #[inline(always)]
    pub(crate) fn is_closed_form(&self) -> bool {
        matches!(self.regions, [[_, _, 1..=u16::MAX, _], ..])
    }
}

/// A horizontal slice of a region: its thickness, a stretch, an exponent, and five coefficients.
pub(crate) type Slab = [u16; 8];

pub(crate) struct Timer<'a> {
    pub(crate) duration_ms: u32,
    pub(crate) group: Group<'a>,
}
