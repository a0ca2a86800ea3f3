use heapless::Vec;

use crate::{LoadError, Net, Tables};

/// A loaded net that owns its tables, with room for `WORDS` of them.
///
/// ```
/// use fuzzy_petri::{Capacity, Controller, LoadError, Storage};
///
/// let image = include_bytes!("../samples/heater.fpn");
/// let controller = Controller::new(Storage::<512>::load(image)?, [0; 32])?;
///
/// let Err(LoadError::TooSmall(error)) = Storage::<16>::load(image) else { panic!() };
/// assert_eq!(error.capacity, Capacity::TableWords);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Storage<const WORDS: usize> {
    words: Vec<u16, WORDS>,
}

impl<const WORDS: usize> Storage<WORDS> {
    /// Checks an image in full and keeps its tables. This returns them by value: where the stack
    /// is tight, [`Net::load`] decodes in place.
    pub fn load(image: &[u8]) -> Result<Self, LoadError> {
        let mut words = Vec::from_array([0; WORDS]);
        let length = Net::load(image, &mut words)?.words.len();
        words.truncate(length);
        Ok(Self { words })
    }
}

impl<const WORDS: usize> Tables for Storage<WORDS> {
    #[inline(always)]
    fn net(&self) -> Net<'_> {
        Net::from_tables(&self.words).unwrap_or(Net::EMPTY)
    }
}

#[cfg(feature = "defmt")]
impl<const WORDS: usize> defmt::Format for Storage<WORDS> {
    fn format(&self, f: defmt::Formatter<'_>) {
        self.net().format(f);
    }
}
