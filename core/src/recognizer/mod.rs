mod antichain;

use antichain::{Antichain, Insertion, copy, row};

use crate::engine;
use crate::engine::firing::{self, for_each_member};
use crate::engine::matching::{self, Matched, Unmatched};
use crate::{Capacity, Degree, Input, Net, OfferError, PlaceId, SetupError, Tables};

/// The degree to which a plain net accepts a string of inputs (Definition 5).
///
/// One input may fire any of several transitions, so this holds a set of markings. Firing is
/// monotone, so it drops a marking that lies under another. `S` is a buffer of
/// [`Net::recognizer_cells`] cells, for as many markings as it should hold.
///
/// ```
/// # mod valve { include!("../../samples/valve.rs"); }
/// use fuzzy_petri::{Degree, Input, Recognizer};
/// use valve::word;
///
/// let mut recognizer = Recognizer::new(valve::Model, [0; valve::RECOGNIZER_CELLS])?;
/// recognizer.offer(Input::Word(word::FLUX_MEDIUM))?;
/// assert_eq!(recognizer.acceptance(), Degree::from_ratio(9, 10));
/// recognizer.offer(Input::Word(word::FLUX_SMALL))?;
/// assert_eq!(recognizer.acceptance(), Degree::ZERO);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Recognizer<T, S> {
    tables: T,
    /// A marking being made and the input's matches, then the markings held, then the next ones.
    cells: S,
    capacity: usize,
    len: usize,
}

impl<T: Tables, S: AsRef<[u16]> + AsMut<[u16]>> Recognizer<T, S> {
    /// A recognizer that has seen the empty string.
    pub fn new(tables: T, cells: S) -> Result<Self, SetupError> {
        let net = tables.net();
        if !net.is_plain() {
            return Err(SetupError::NotPlain);
        }
        let available = cells.as_ref().len();
        Capacity::Cells.check(net.recognizer_cells(1), available)?;
        let capacity = (available - net.recognizer_cells(0)) / net.places().max(1) / 2;
        let mut recognizer = Self { tables, cells, capacity, len: 0 };
        recognizer.reset();
        Ok(recognizer)
    }

    /// Returns to the empty string.
    pub fn reset(&mut self) {
        let net = self.tables.net();
        engine::start(net, self.cells.as_mut());
        if let Some((work, held)) =
            self.cells.as_mut().split_at_mut_checked(net.recognizer_cells(0))
        {
            copy(held, work.get(..net.places()).unwrap_or_default());
        }
        self.len = 1;
    }

    /// Appends an input to the string. A plain net has no timers, so time changes nothing.
    /// A call that fails changes nothing either.
    pub fn offer(&mut self, input: Input<'_>) -> Result<(), OfferError> {
        let net = self.tables.net();
        let cells = self.cells.as_mut();
        let matched = match matching::apply(&self.tables, cells, input) {
            Ok(matched) => matched,
            Err(Unmatched::Elapsed(_)) => return Ok(()),
            Err(Unmatched::UnknownId) => return Err(OfferError::UnknownId),
            Err(Unmatched::BadReading) => return Err(OfferError::BadReading),
        };
        self.len =
            advance(net, cells, self.len, self.capacity, &matched).ok_or(OfferError::Overflow)?;
        Ok(())
    }

    /// L(S): the degree to which the net accepts the string so far.
    pub fn acceptance(&self) -> Degree {
        let net = self.tables.net();
        let finals = net.sparse_marking(net.header().finals).unwrap_or_default();
        let reached = |&[place, bits]: &[u16; 2]| {
            self.degree(PlaceId::new(place)).min(Degree::from_bits(bits))
        };
        finals.iter().map(reached).max().unwrap_or_default()
    }

    /// A place's degree in the union of the markings reached, or 0 if there is no such place.
    pub fn degree(&self, place: PlaceId) -> Degree {
        let net = self.tables.net();
        let held = self.cells.as_ref().get(net.recognizer_cells(0)..).unwrap_or_default();
        let degree =
            |index| row(held, net.places(), index)?.get(usize::from(place.index())).copied();
        Degree::from_bits((0..self.len).filter_map(degree).max().unwrap_or(0))
    }

    /// How many markings it holds. At 0, no string that starts like this one is accepted.
    pub fn markings(&self) -> usize {
        self.len
    }
}

/// Replaces the `len` markings held by their successors, and gives the new number. Gives `None`,
/// with the markings as they were, if the successors do not fit.
fn advance(
    net: Net<'_>,
    cells: &mut [u16],
    len: usize,
    capacity: usize,
    input: &Matched<'_>,
) -> Option<usize> {
    let places = net.places();
    let (work, sets) = cells.split_at_mut_checked(net.recognizer_cells(0))?;
    let (held, spare) = sets.split_at_mut_checked(capacity * places)?;
    let mut next = Antichain::new(spare, places, capacity);
    // The set may fill up with markings that later ones cover. Going round again for what was
    // turned away makes it overflow only if the finished antichain does not fit.
    loop {
        let (mut added, mut turned_away) = (false, false);
        for index in 0..len {
            successors(net, row(held, places, index)?, work, input, &mut |marking| {
                match next.insert(marking)? {
                    Insertion::Added => added = true,
                    Insertion::NoRoom => turned_away = true,
                    Insertion::Covered => {}
                }
                Some(())
            })?;
        }
        match (turned_away, added) {
            (false, _) => break,
            (true, false) => return None,
            (true, true) => {}
        }
    }
    let len = next.len;
    copy(held, spare.get(..len * places)?);
    Some(len)
}

/// Calls `visit` with each marking that one firing leads to from `marking`. A label fires any one
/// of its transitions. A new word fires any one group, as the transition that the extension would
/// build for it (Theorem 1).
fn successors(
    net: Net<'_>,
    marking: &[u16],
    work: &mut [u16],
    input: &Matched<'_>,
    visit: &mut dyn FnMut(&[u16]) -> Option<()>,
) -> Option<()> {
    copy(work, marking);
    let mut emit = |work: &mut [u16]| {
        visit(work.get(..marking.len())?)?;
        copy(work, marking);
        Some(())
    };
    let mut program = input.program;
    for _ in 0..program.groups {
        let group = program.group()?;
        if input.is_label {
            for_each_member(&group, work, 0, |work, transition, _| {
                if firing::fire(&net.body(transition)?, work)? { emit(work) } else { Some(()) }
            })?;
            continue;
        }
        let strength = firing::group_strength(net, &group, work)?;
        if strength == 0 {
            continue;
        }
        let mut fired = false;
        for_each_member(&group, work, strength, |work, transition, strength| {
            if !core::mem::replace(&mut fired, true) {
                firing::take(work, group.inputs)?;
            }
            firing::produce(work, &net.body(transition)?, strength)
        })?;
        if fired {
            emit(work)?;
        }
    }
    Some(())
}
