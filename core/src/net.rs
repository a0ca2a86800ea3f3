use core::fmt;
use core::marker::PhantomData;

use crate::forms::Usual;
use crate::generated::{Code, NoCode};
use crate::tables::{FORMAT, Header, NEWEST_FORMAT, flag};
use crate::{Form, Linked, LoadError, Only, image};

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

    #[doc(hidden)]
    #[inline(always)]
    fn linked(&self) -> impl Linked + use<Self>
    where
        Self: Sized,
    {
        Usual::ITSELF
    }
}

/// The net, for an engine with only the forms that its source has chosen.
#[inline(always)]
pub(crate) fn view<T: Tables>(tables: &T) -> Net<'_, impl Linked + use<T>> {
    fn under<L: Linked>(net: Net<'_>, _: L) -> Net<'_, L> {
        net.under()
    }
    under(tables.net(), tables.linked())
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

    #[inline(always)]
    fn linked(&self) -> impl Linked + use<'a, T> {
        T::linked(self)
    }
}

impl<'a, L: Linked> Tables for Net<'a, L> {
    #[inline(always)]
    fn net(&self) -> Net<'_> {
        self.under()
    }

    #[inline(always)]
    fn linked(&self) -> impl Linked + use<'a, L> {
        L::ITSELF
    }
}

/// A borrowed view of a compiled net. `L` is the [forms](Form) that a controller on it links.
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
pub struct Net<'a, L = Usual> {
    header: &'a [u16; Header::WORDS],
    pub(crate) words: &'a [u16],
    linked: PhantomData<L>,
}

impl<'a> Net<'a> {
    /// A net with nothing in it.
    pub(crate) const EMPTY: Self =
        Self { header: &[0; Header::WORDS], words: &[], linked: PhantomData };

    /// Checks an image in full, and decodes its tables into `buffer`. Bytes after the image's end
    /// are ignored, so `image` may be a whole region of flash.
    ///
    /// `buffer` is scratch space: after an error it holds nothing of use.
    pub fn load(image: &[u8], buffer: &'a mut [u16]) -> Result<Self, LoadError> {
        image::Decoder::of(image, buffer).net(buffer)
    }

    /// As [`load`](Self::load), but it links only some [forms](Form), and refuses an image that needs more.
    pub fn load_only<const FORMS: u16>(
        image: &[u8],
        buffer: &'a mut [u16],
    ) -> Result<Net<'a, Only<FORMS>>, LoadError> {
        image::Decoder::of(image, buffer).net(buffer)
    }

    /// As [`load_only`](Self::load_only), but the tables stay where they are, such as in flash. The
    /// image must be compiled with `--in-place`, and start at an even address.
    pub fn in_place<const FORMS: u16>(image: &'a [u8]) -> Result<Net<'a, Only<FORMS>>, LoadError> {
        let decoder = image::Decoder::of(image, &mut []);
        decoder.net(decoder.words_in_place(image)?)
    }

    /// Views tables that the compiler wrote as Rust, or gives `None` if their format is unknown.
    ///
    /// The tables are not checked. Wrong ones give wrong results, but never a panic.
    #[inline(always)]
    pub const fn from_tables(words: &'a [u16]) -> Option<Self> {
        match words.first_chunk::<{ Header::WORDS }>() {
            Some(header @ &[FORMAT..=NEWEST_FORMAT, ..]) => {
                Some(Self { header, words, linked: PhantomData })
            }
            _ => None,
        }
    }
}

impl<'a, L: Linked> Net<'a, L> {
    #[inline(always)]
    pub(crate) fn under<Other>(self) -> Net<'a, Other> {
        Net { header: self.header, words: self.words, linked: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn links(self, form: Form) -> bool {
        L::FORMS & form.bit() != 0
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

impl<L: Linked> fmt::Debug for Net<'_, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Net({} places, {} table words)", self.places(), self.words.len())
    }
}

#[cfg(feature = "defmt")]
impl<L: Linked> defmt::Format for Net<'_, L> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Net({} places, {} table words)", self.places(), self.words.len());
    }
}
