//! Writes and reads images. The core's `image` module owns the envelope.

use crc::{Crc, Table};
use fuzzy_petri::internal::{
    CODE_FORMAT, CRC, FORMAT, IN_PLACE, ImageHeader, Trailer, signed_message,
};
use fuzzy_petri::{ImageInfo, LoadError, Net};
use ihex::Record;

use crate::base::error::{Error, Result};
use crate::base::text::Span;
use crate::emit::{Compiled, header_of};
use crate::model::names::{Names, postcard_bytes};

const CRC_BYTES: usize = 4;
/// The device's own saves flash by having no table, and is slow for it.
static QUICK_CRC: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(CRC.algorithm);

pub(super) fn write(tables: &[u16], is_in_place: bool, names: Option<&Names>) -> Vec<u8> {
    let mut body = postcard_bytes(&names);
    if let Some(names) = names.filter(|_| header_of(tables).format > FORMAT) {
        body.extend(names.variables.iter().flat_map(|variable| postcard_bytes(&variable.intake)));
    }
    if let Some(names) = names.filter(|_| header_of(tables).format > CODE_FORMAT) {
        body.extend(postcard_bytes(&names.additions));
    }
    seal(tables, is_in_place, &body)
}

/// `rest` follows the tables, and a device only checksums it.
fn seal(tables: &[u16], is_in_place: bool, rest: &[u8]) -> Vec<u8> {
    let mut body = Vec::new();
    for word in tables {
        match is_in_place {
            true => body.extend(word.to_le_bytes()),
            false => body
                .extend(&*postcard::to_slice(word, &mut [0; 3]).expect("a word takes three bytes")),
        }
    }
    body.extend(rest);
    let length = (ImageHeader::BYTES + body.len() + CRC_BYTES) as u32;
    let header =
        ImageHeader { cells: header_of(tables).cells, table_words: tables.len() as u32, length };
    let format = header_of(tables).format + if is_in_place { IN_PLACE } else { 0 };
    let mut image: Vec<u8> = header.in_format(format).chain(body).collect();
    image.extend(QUICK_CRC.checksum(&image).to_le_bytes());
    image
}

fn is_in_place(image: &[u8]) -> bool {
    u16::from_le_bytes([image[4], image[5]]) & IN_PLACE != 0
}

impl Compiled {
    /// Verifies an image as a device does, and reads its names too.
    pub(crate) fn from_image(bytes: &[u8]) -> Result<Self> {
        let read = || {
            let info = ImageInfo::read(bytes)?;
            // A word takes a byte at least, which bounds what a forged header can ask for.
            let mut tables = vec![
                0;
                Some(info.table_words)
                    .filter(|&words| words <= info.bytes)
                    .ok_or(LoadError::Inconsistent)?
            ];
            Net::load(bytes, &mut tables)?;
            let mut body = &bytes[ImageHeader::BYTES..info.bytes - CRC_BYTES];
            for _ in &tables {
                body = match is_in_place(bytes) {
                    true => &body[2..],
                    false => {
                        postcard::take_from_bytes::<u16>(body)
                            .map_err(|_| LoadError::Inconsistent)?
                            .1
                    }
                };
            }
            let mut names: Option<Names>;
            (names, body) = postcard::take_from_bytes(body).map_err(|_| LoadError::Inconsistent)?;
            for variable in names
                .iter_mut()
                .flat_map(|names| &mut names.variables)
                .filter(|_| info.format > FORMAT)
            {
                (variable.intake, body) =
                    postcard::take_from_bytes(body).map_err(|_| LoadError::Inconsistent)?;
            }
            if let Some(names) = names.as_mut().filter(|_| info.format > CODE_FORMAT) {
                names.additions =
                    postcard::from_bytes(body).map_err(|_| LoadError::Inconsistent)?;
            }
            let compiled =
                Self { tables, image: bytes[..info.bytes].to_vec(), names, notes: Vec::new() };
            if compiled.names_fit() { Ok(compiled) } else { Err(LoadError::Inconsistent) }
        };
        read().map_err(|error| Error::new(error.to_string()))
    }

    fn names_fit(&self) -> bool {
        let (Some(names), header) = (&self.names, self.header()) else { return true };
        let counts = [
            (names.events.len(), header.events_end),
            (names.words().count(), header.words_end - header.events_end),
            (names.variables.len(), header.variables_end - header.words_end),
            (names.outputs.len(), header.outputs_end - header.variables_end),
            (names.transitions.len(), header.transitions_end - header.outputs_end),
            (names.places.len(), header.places),
        ];
        counts.into_iter().all(|(named, stored)| named == usize::from(stored))
            && names.additions.fit(names)
            && names
                .variables
                .iter()
                .all(|variable| variable.universe.check(&Span::default()).is_ok())
            && names.outputs.iter().map(|output| usize::from(output.places)).sum::<usize>()
                <= names.places.len()
    }

    /// The image as a device needs it. A signed one has no names, and cannot change.
    pub(crate) fn image_without_names(&self) -> Vec<u8> {
        match self.signed_version() {
            Some(_) => self.image.clone(),
            None => write(&self.tables, self.is_in_place(), None),
        }
    }

    pub(crate) fn is_in_place(&self) -> bool {
        is_in_place(&self.image)
    }

    /// The version that its signature vouches for, if it has one.
    pub(crate) fn signed_version(&self) -> Option<u32> {
        let trailer =
            Trailer::from_bytes(self.image[..self.image.len() - CRC_BYTES].last_chunk()?)?;
        // Names could end as a trailer does, but a real one follows the tables at once.
        let bare = write(&self.tables, self.is_in_place(), None).len();
        (self.image.len() == bare - 1 + Trailer::BYTES).then_some(trailer.version)
    }

    /// Puts a signature in the place of the image's names. `sign` is given the message.
    pub(crate) fn sign(&mut self, version: u32, sign: impl FnOnce(&[u8]) -> [u8; 64]) {
        let ending_in = |end: &[u8]| seal(&self.tables, self.is_in_place(), end);
        let (length, mut message) = (ending_in(&[0; Trailer::BYTES]).len() as u32, Vec::new());
        signed_message(version, length, &self.tables, |bytes| message.extend(bytes));
        let trailer: Vec<u8> = Trailer { version, signature: sign(&message) }.to_bytes().collect();
        self.image = ending_in(&trailer);
    }

    pub(crate) fn drop_names_from_image(&mut self) {
        self.image = self.image_without_names();
    }

    /// The image at an address, as Intel HEX.
    pub(crate) fn to_hex(&self, address: u32) -> Result<String> {
        const ROW: u32 = 16;
        if address.checked_add(self.image.len() as u32 - 1).is_none() {
            return Err(Error::new(format!(
                "an image of {} bytes does not fit at {address:#x}",
                self.image.len()
            )));
        }
        let (mut records, mut rest, mut at) = (Vec::new(), &self.image[..], address);
        while !rest.is_empty() {
            if at == address || at as u16 == 0 {
                records.push(Record::ExtendedLinearAddress((at >> 16) as u16));
            }
            // Rows are aligned, so that none crosses into the next 64 KB.
            let row;
            (row, rest) = rest.split_at(rest.len().min((ROW - at % ROW) as usize));
            records.push(Record::Data { offset: at as u16, value: row.to_vec() });
            at = at.wrapping_add(row.len() as u32);
        }
        records.push(Record::EndOfFile);
        ihex::create_object_file_representation(&records)
            .map_err(|error| Error::new(error.to_string()))
    }
}
