//! The image: a net's tables in an envelope that detects damage. Integers are little-endian.
//!
//! ```text
//! 0       4        6       8             12       16                length - 4
//! ┌───────┬────────┬───────┬─────────────┬────────┬────────┬───────┬────────┐
//! │ FPN\0 │ format │ cells │ table words │ length │ tables │ names │ CRC-32 │
//! └───────┴────────┴───────┴─────────────┴────────┴────────┴───────┴────────┘
//!                                                 └─── postcard ───┘
//! ```
//!
//! The tables are `table words` postcard `u16`s. A device only checksums the names. The image is
//! read once from front to back, so it can come from flash that is not memory-mapped.

use crc::{CRC_32_ISO_HDLC, Crc, Digest, NoTable};
use postcard::de_flavors::Flavor;
use serde::Deserialize;

use crate::tables::{FORMAT, validate};
use crate::{Capacity, LoadError, Net};

/// The checksum of images, slots and frames. Computed bit by bit, which saves a 1 KB table.
pub static CRC: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

const MAGIC: [u8; 4] = *b"FPN\0";
const CRC_BYTES: u32 = 4;

/// What an image needs, read without loading it.
///
/// ```
/// use fuzzy_petri::ImageInfo;
///
/// let image = include_bytes!("../samples/heater.fpn");
/// let info = ImageInfo::read(image)?;
/// assert_eq!(info.bytes, image.len());
/// # Ok::<(), fuzzy_petri::LoadError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ImageInfo {
    /// The format's version.
    pub format: u16,
    /// The length of the whole image.
    pub bytes: usize,
    /// The `u16` words that the loaded net takes.
    pub table_words: usize,
    /// The `u16` cells that a controller's state takes.
    pub cells: usize,
}

impl ImageInfo {
    /// Reads the header, and verifies the checksum.
    pub fn read(image: &[u8]) -> Result<Self, LoadError> {
        decode(image.iter().copied(), &mut []).map(|(info, _)| info)
    }
}

/// The header's fields, for the compiler to write.
#[derive(Clone, Copy, Debug)]
pub struct ImageHeader {
    /// The cells of a controller's state.
    pub cells: u16,
    /// The words of the tables.
    pub table_words: u32,
    /// The bytes of the whole image.
    pub length: u32,
}

impl ImageHeader {
    /// The header's length.
    pub const BYTES: usize = 16;

    /// The header as it is stored.
    pub fn to_bytes(self) -> impl Iterator<Item = u8> {
        let versions = u32::from(FORMAT) | u32::from(self.cells) << 16;
        let fields = [u32::from_le_bytes(MAGIC), versions, self.table_words, self.length];
        fields.into_iter().flat_map(u32::to_le_bytes)
    }
}

pub(crate) fn load(
    bytes: impl Iterator<Item = u8>,
    buffer: &mut [u16],
) -> Result<Net<'_>, LoadError> {
    let (info, well_formed) = decode(bytes, buffer)?;
    Capacity::TableWords.check(info.table_words, buffer.len())?;
    buffer
        .get(..info.table_words)
        .and_then(Net::from_tables)
        .filter(|net| well_formed && net.cells() == info.cells && validate(*net).is_some())
        .ok_or(LoadError::Inconsistent)
}

/// Decodes the table words that fit `buffer`, and says whether they were all `u16`s. Nothing in
/// the header is believed until the checksum has passed, so damage is always reported as damage.
fn decode(
    bytes: impl Iterator<Item = u8>,
    buffer: &mut [u16],
) -> Result<(ImageInfo, bool), LoadError> {
    let mut stream = Stream { bytes, digest: CRC.digest(), left: u32::MAX };
    if stream.u32() != Ok(u32::from_le_bytes(MAGIC)) {
        return Err(LoadError::NotAnImage);
    }
    let versions = stream.u32()?;
    let format = versions as u16;
    match format {
        FORMAT => {}
        0 => return Err(LoadError::Damaged),
        _ => return Err(LoadError::NewerFormat(format)),
    }
    let table_words = stream.u32()? as usize;
    let length = stream.u32()?;
    stream.left =
        length.checked_sub(ImageHeader::BYTES as u32 + CRC_BYTES).ok_or(LoadError::Damaged)?;

    let mut body = postcard::Deserializer::from_flavor(&mut stream);
    let mut words = buffer.iter_mut().take(table_words);
    let well_formed = words.all(|word| u16::deserialize(&mut body).map(|w| *word = w).is_ok());
    while stream.byte().is_some() {}

    let checksum = stream.digest.clone().finalize();
    stream.left = CRC_BYTES;
    if stream.u32()? != checksum {
        return Err(LoadError::Damaged);
    }
    let cells = (versions >> 16) as usize;
    Ok((ImageInfo { format, bytes: length as usize, table_words, cells }, well_formed))
}

/// At most `left` more bytes, checksummed as they pass.
struct Stream<I> {
    bytes: I,
    digest: Digest<'static, u32, NoTable>,
    left: u32,
}

impl<I: Iterator<Item = u8>> Stream<I> {
    #[inline(never)]
    fn byte(&mut self) -> Option<u8> {
        self.left = self.left.checked_sub(1)?;
        let byte = self.bytes.next()?;
        self.digest.update(&[byte]);
        Some(byte)
    }

    fn u32(&mut self) -> Result<u32, LoadError> {
        let mut bytes = [0; 4];
        for byte in &mut bytes {
            *byte = self.byte().ok_or(LoadError::Truncated)?;
        }
        Ok(u32::from_le_bytes(bytes))
    }
}

impl<'de, I: Iterator<Item = u8>> Flavor<'de> for &'de mut Stream<I> {
    type Remainder = ();
    type Source = ();

    fn pop(&mut self) -> postcard::Result<u8> {
        self.byte().ok_or(postcard::Error::DeserializeUnexpectedEnd)
    }

    fn try_take_n(&mut self, _: usize) -> postcard::Result<&'de [u8]> {
        // A stream has nothing to lend, and the tables borrow nothing.
        Err(postcard::Error::WontImplement)
    }

    fn finalize(self) -> postcard::Result<()> {
        Ok(())
    }
}
