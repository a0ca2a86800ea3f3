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

use crate::size::size;
use crate::tables::{FORMAT, NEWEST_FORMAT, validate};
use crate::{Capacity, Linked, LoadError, Net};

/// The checksum of images, slots and frames. Computed bit by bit, which saves a 1 KB table.
pub static CRC: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

const MAGIC: [u8; 4] = *b"FPN\0";
const CRC_BYTES: u32 = 4;
/// Added to the format of an image whose tables are plain little-endian words, and not postcard's.
pub const IN_PLACE: u16 = 0x100;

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
        Decoder::of(image, &mut []).info()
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

    /// The header as it is stored, in format 1.
    pub fn to_bytes(self) -> impl Iterator<Item = u8> {
        self.in_format(FORMAT)
    }

    /// The header as it is stored.
    pub fn in_format(self, format: u16) -> impl Iterator<Item = u8> {
        let versions = u32::from(format) | u32::from(self.cells) << 16;
        let fields = [u32::from_le_bytes(MAGIC), versions, self.table_words, self.length];
        fields.into_iter().flat_map(u32::to_le_bytes)
    }
}

/// Takes an image a byte at a time, and does no reading of its own.
pub(crate) struct Decoder {
    digest: Digest<'static, u32, NoTable>,
    taken: u32,
    /// The header's four fields, then the stored checksum.
    fields: [u32; 5],
    words: u32,
    /// The bits so far of the next table word, and how many they are.
    partial: u32,
    shift: u32,
    is_malformed: bool,
}

impl Decoder {
    const HEADER: u32 = ImageHeader::BYTES as u32;

    pub(crate) fn new() -> Self {
        let digest = CRC.digest();
        Self {
            digest,
            taken: 0,
            fields: [0; 5],
            words: 0,
            partial: 0,
            shift: 0,
            is_malformed: false,
        }
    }

    pub(crate) fn of(image: &[u8], buffer: &mut [u16]) -> Self {
        let mut decoder = Self::new();
        decoder.take(image, buffer);
        decoder
    }

    /// Decodes the table words that fit `buffer`, and says whether more bytes are wanted.
    #[inline(never)]
    pub(crate) fn take(&mut self, bytes: &[u8], buffer: &mut [u16]) -> bool {
        let mut bytes = bytes.iter();
        while self.progress() == Err(LoadError::Truncated) || self.taken < 4 {
            let Some(&byte) = bytes.next() else { return true };
            let is_checksum =
                self.taken >= Self::HEADER && self.fields[3] - self.taken <= CRC_BYTES;
            if !is_checksum {
                self.digest.update(&[byte]);
            }
            if self.taken >= Self::HEADER && !is_checksum {
                self.take_varint(byte, buffer);
            } else if let Some(field) = self.fields.get_mut(size(self.taken / 4).min(4)) {
                *field = *field >> 8 | u32::from(byte) << 24;
            }
            self.taken += 1;
        }
        false
    }

    fn take_varint(&mut self, byte: u8, buffer: &mut [u16]) {
        if self.words == self.fields[2] {
            return;
        }
        let (bits, is_last) =
            if self.is_in_place() { (8, self.shift > 0) } else { (7, byte < 0x80) };
        self.partial |= (u32::from(byte) & ((1 << bits) - 1)).wrapping_shl(self.shift);
        self.is_malformed |= self.shift > 14 || self.partial > u16::MAX.into();
        self.shift = self.shift.wrapping_add(bits);
        if is_last {
            if let Some(word) = buffer.get_mut(size(self.words)) {
                *word = self.partial as u16;
            }
            (self.words, self.partial, self.shift) = (self.words + 1, 0, 0);
        }
    }

    fn is_in_place(&self) -> bool {
        self.fields[1] as u16 & IN_PLACE != 0
    }

    /// The bytes of the whole image, once its header has been taken.
    #[cfg(feature = "signatures")]
    pub(crate) fn length(&self) -> u32 {
        self.fields[3]
    }

    pub(crate) fn words_in_place<'a>(&self, image: &'a [u8]) -> Result<&'a [u16], LoadError> {
        let length = self.info()?.table_words.saturating_mul(2);
        let bytes = image.get(ImageHeader::BYTES..).and_then(|rest| rest.get(..length));
        let words = bytes.and_then(|bytes| bytemuck::try_cast_slice(bytes).ok());
        words
            .filter(|_| self.is_in_place() && cfg!(target_endian = "little"))
            .ok_or(LoadError::NotInPlace)
    }

    /// Whether the bytes so far have the form of a whole image.
    fn progress(&self) -> Result<(), LoadError> {
        let [magic, versions, _, length, _] = self.fields;
        match (self.taken, versions as u16 & !IN_PLACE) {
            _ if self.taken < 4 || magic != u32::from_le_bytes(MAGIC) => Err(LoadError::NotAnImage),
            (8.., 0) => Err(LoadError::Damaged),
            (8.., format) if format > NEWEST_FORMAT => Err(LoadError::NewerFormat(format)),
            (Self::HEADER.., _) if length < Self::HEADER + CRC_BYTES => Err(LoadError::Damaged),
            (taken @ Self::HEADER.., _) if taken == length => Ok(()),
            _ => Err(LoadError::Truncated),
        }
    }

    /// No size is believed until the checksum has passed, so damage is always reported as damage.
    fn info(&self) -> Result<ImageInfo, LoadError> {
        self.progress()?;
        let [_, versions, table_words, length, checksum] = self.fields;
        if self.digest.clone().finalize() != checksum {
            return Err(LoadError::Damaged);
        }
        Ok(ImageInfo {
            format: versions as u16 & !IN_PLACE,
            bytes: size(length),
            table_words: size(table_words),
            cells: size(versions >> 16),
        })
    }

    /// The net that was decoded into `buffer`, checked in full.
    pub(crate) fn net<'a, L: Linked>(&self, buffer: &'a [u16]) -> Result<Net<'a, L>, LoadError> {
        let info = self.info()?;
        Capacity::TableWords.check(info.table_words, buffer.len())?;
        let is_whole = !self.is_malformed && self.words == self.fields[2];
        let net = buffer
            .get(..info.table_words)
            .and_then(Net::from_tables)
            .filter(|net| {
                is_whole && (net.header().format, net.cells()) == (info.format, info.cells)
            })
            .ok_or(LoadError::Inconsistent)?
            .under();
        net.require_linked()?;
        validate(net).map(|()| net).ok_or(LoadError::Inconsistent)
    }
}
