use core::fmt;

use crate::generated::{Code, NoCode};
use crate::tables::{FORMAT, Header, NEWEST_FORMAT, flag};
use crate::{LoadError, image};

/// A source of a net's tables: a [`Net`], a [`Storage`](crate::Storage), the `Model` that the
/// compiler writes as Rust, or a reference to one of them.
///
/// A generated `Model` also brings code of its own, so its tables are linked only if something reads them.
pub trait Tables {
    /// A view of the tables. It must be the same every time.
    fn net(&self) -> Net<'_>;

    #[doc(hidden)]
    #[inline(always)]
    fn generated_code(&self) -> Option<impl Code + use<Self>>
    where
        Self: Sized,
    {
        None::<NoCode>
    }
}

impl<'a, T: Tables> Tables for &'a T {
    #[inline(always)]
    fn net(&self) -> Net<'_> {
        T::net(self)
    }

    #[inline(always)]
    fn generated_code(&self) -> Option<impl Code + use<'a, T>> {
        T::generated_code(self)
    }
}

impl Tables for Net<'_> {
    #[inline(always)]
    fn net(&self) -> Net<'_> {
        *self
    }
}

/// A borrowed view of a compiled net.
///
/// ```
/// use fuzzy_petri::{Controller, Net};
///
/// let image = include_bytes!("../samples/heater.fpn");
/// let mut tables = [0; 512];
/// let net = Net::load(image, &mut tables)?;
/// let upstairs = Controller::new(net, [0; 32])?;
/// let downstairs = Controller::new(net, [0; 32])?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Net<'a> {
    header: &'a [u16; Header::WORDS],
    pub(crate) words: &'a [u16],
}

impl<'a> Net<'a> {
    /// A net with nothing in it.
    pub(crate) const EMPTY: Self = Self { header: &[0; Header::WORDS], words: &[] };

    /// Checks an image in full, and decodes its tables into `buffer`. Bytes after the image's end
    /// are ignored, so `image` may be a whole region of flash.
    ///
    /// `buffer` is scratch space: after an error it holds nothing of use.
    pub fn load(image: &[u8], buffer: &'a mut [u16]) -> Result<Self, LoadError> {
        image::Decoder::of(image, buffer).net(buffer)
    }

    /// Views tables that the compiler wrote as Rust, or gives `None` if their format is unknown.
    ///
    /// The tables are not checked. Wrong ones give wrong results, but never a panic.
    #[inline(always)]
    pub const fn from_tables(words: &'a [u16]) -> Option<Self> {
        match words.first_chunk::<{ Header::WORDS }>() {
            Some(header @ &[FORMAT..=NEWEST_FORMAT, ..]) => Some(Self { header, words }),
            _ => None,
        }
    }

    /// The net itself if its ids mean what the firmware was built for. `interface` is the
    /// `INTERFACE` constant that the compiler generates with the ids.
    pub fn with_interface(self, interface: u32) -> Result<Self, LoadError> {
        if self.interface() == interface { Ok(self) } else { Err(LoadError::WrongInterface) }
    }

    /// The fingerprint of the events, variables, places and outputs.
    pub fn interface(self) -> u32 {
        crate::tables::join(self.header().interface)
    }

    /// The number of places, which is also the cells that a [`Marking`](crate::Marking) needs.
    #[inline(always)]
    pub fn places(self) -> usize {
        self.header().places.into()
    }

    /// The cells that a [`Controller`](crate::Controller) needs.
    #[inline(always)]
    pub fn cells(self) -> usize {
        self.header().cells.into()
    }

    /// The most markings that events and named words can make a
    /// [`Recognizer`](crate::Recognizer) hold, if the compiler could work it out.
    pub fn recognizer_width(self) -> Option<usize> {
        let width = self.header().recognizer_width;
        (width > 0).then_some(width.into())
    }

    /// The cells that a [`Recognizer`](crate::Recognizer) needs to hold `markings` markings.
    pub fn recognizer_cells(self, markings: usize) -> usize {
        let two_sets = markings.saturating_mul(self.places().max(1)).saturating_mul(2);
        two_sets.saturating_add(self.header().first_flag.into())
    }

    /// Whether this is the paper's kind of net, with no crisp places, `when`, timers or outputs.
    pub fn is_plain(self) -> bool {
        self.header().flags & flag::PLAIN != 0
    }

    #[inline(always)]
    pub(crate) fn header(self) -> Header {
        Header::from_words(self.header)
    }
}

impl fmt::Debug for Net<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Net({} places, {} table words)", self.places(), self.words.len())
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Net<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Net({} places, {} table words)", self.places(), self.words.len());
    }
}
