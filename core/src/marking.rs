use crate::engine::{self, firing};
use crate::generated::{Code, FIRED, INVALID};
use crate::{Capacity, Degree, FireError, PlaceId, SetupError, Tables, TransitionId};

/// The paper's token game: a marking of a plain net, in which the caller picks what fires.
///
/// `S` is a buffer of at least [`Net::places`](crate::Net::places) cells.
///
/// ```
/// # mod valve { include!("../samples/valve.rs"); }
/// use fuzzy_petri::{Degree, FireError, Marking};
/// use valve::{place, transition};
///
/// let mut marking = Marking::new(valve::Model, [0; valve::PLACES])?;
/// marking.fire(transition::OPEN_HALF)?;
/// assert_eq!(marking.degree(place::MEDIUM), Degree::from_ratio(9, 10));
/// assert_eq!(marking.fire(transition::OPEN_HOT), Err(FireError::NotEnabled));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Marking<T, S> {
    tables: T,
    cells: S,
}

impl<T: Tables, S: AsRef<[u16]> + AsMut<[u16]>> Marking<T, S> {
    /// The initial marking.
    pub fn new(tables: T, mut cells: S) -> Result<Self, SetupError> {
        let net = tables.net();
        if !net.is_plain() {
            return Err(SetupError::NotPlain);
        }
        Capacity::Cells.check(net.places(), cells.as_ref().len())?;
        engine::start(net, cells.as_mut());
        Ok(Self { tables, cells })
    }

    /// Whether each input place holds at least the transition's threshold (Definition 2).
    pub fn is_enabled(&self, transition: TransitionId) -> bool {
        self.tables.net().body(transition).is_some_and(|body| {
            engine::least(self.cells.as_ref(), body.inputs) >= Some(body.threshold().into())
        })
    }

    /// Fires a transition (Definition 3), in time proportional to its arcs.
    #[inline]
    pub fn fire(&mut self, transition: TransitionId) -> Result<(), FireError> {
        let fired = match self.tables.generated_code() {
            Some(code) => Some(code.fire(self.cells.as_mut(), transition.index()))
                .filter(|&flags| flags != INVALID)
                .map(|flags| flags == FIRED),
            None => firing::fire_by_id(&self.tables, transition, self.cells.as_mut()),
        };
        match fired {
            Some(true) => Ok(()),
            Some(false) => Err(FireError::NotEnabled),
            None => Err(FireError::UnknownId),
        }
    }

    /// The degree in a place, or 0 if the net has no such place.
    pub fn degree(&self, place: PlaceId) -> Degree {
        Degree::from_bits(self.places().get(usize::from(place.index())).copied().unwrap_or(0))
    }

    /// The degree in each place, in order.
    pub fn degrees(&self) -> impl Iterator<Item = Degree> {
        self.places().iter().copied().map(Degree::from_bits)
    }

    fn places(&self) -> &[u16] {
        self.cells.as_ref().get(..self.tables.net().places()).unwrap_or_default()
    }
}
