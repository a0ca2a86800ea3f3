//! Writes and reads images. The core's `image` module owns the envelope.

use fuzzy_petri::internal::{CODE_FORMAT, CRC, FORMAT, ImageHeader};
use fuzzy_petri::{ImageInfo, LoadError, Net};
use ihex::Record;
use serde::Serialize;

use crate::base::error::{Error, Result};
use crate::base::text::Span;
use crate::emit::{Compiled, header_of};
use crate::model::names::Names;

const CRC_BYTES: usize = 4;

pub(super) fn postcard_bytes(value: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(value).expect("names and numbers serialise")
}

pub(super) fn write(tables: &[u16], names: Option<&Names>) -> Vec<u8> {
    let mut body: Vec<u8> =
        tables.iter().flat_map(postcard_bytes).chain(postcard_bytes(&names)).collect();
    if let Some(names) = names.filter(|_| header_of(tables).format > FORMAT) {
        body.extend(names.variables.iter().flat_map(|variable| postcard_bytes(&variable.intake)));
    }
    if let Some(names) = names.filter(|_| header_of(tables).format > CODE_FORMAT) {
        body.extend(postcard_bytes(&names.additions));
    }
    let length = (ImageHeader::BYTES + body.len() + CRC_BYTES) as u32;
    let header =
        ImageHeader { cells: header_of(tables).cells, table_words: tables.len() as u32, length };
    let mut image: Vec<u8> = header.in_format(header_of(tables).format).chain(body).collect();
    image.extend(CRC.checksum(&image).to_le_bytes());
    image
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
                (_, body) =
                    postcard::take_from_bytes::<u16>(body).map_err(|_| LoadError::Inconsistent)?;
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

    /// The image as a device needs it.
    pub(crate) fn image_without_names(&self) -> Vec<u8> {
        write(&self.tables, None)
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
