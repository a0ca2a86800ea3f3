//! A job that the host put in flash, so that a new model needs no new firmware.
//!
//! In postcard: whether to accept rather than run, an optional level, the image, the number of
//! inputs, and each input as the link sends it.

use defmt::unwrap;
use fuzzy_petri::internal::ImageHeader;
use fuzzy_petri::internal::message::WireInput;
use fuzzy_petri::{Degree, Form, ImageInfo, Net};

/// For the tables and the cells: most of the RAM, less the stack.
pub const WORDS: usize = if cfg!(feature = "lm3s6965evb") { 28_000 } else { 7_000 };

pub struct Job {
    pub accepts: bool,
    pub level: Option<Degree>,
    image: &'static [u8],
    count: u32,
    inputs: &'static [u8],
}

impl Job {
    pub fn read() -> Self {
        let parsed = postcard::take_from_bytes::<(bool, Option<u16>, &[u8], &[u8], u32)>(region());
        let ((accepts, level, _padding, image, count), inputs) =
            unwrap!(parsed.ok(), "there is no job in flash");
        Self { accepts, level: level.map(Degree::from_bits), image, count, inputs }
    }

    /// Loads the image unless it can run in place, and gives its tables and the rest of the memory.
    pub fn load<'a>(&self, memory: &'a mut [u16]) -> (&'a [u16], &'a mut [u16]) {
        let words = unwrap!(ImageInfo::read(self.image), "the image is damaged").table_words;
        if Net::in_place::<{ Form::ALL }>(self.image).is_ok() {
            // SAFETY: any two bytes are a word.
            let (_, tables, _) = unsafe { self.image[ImageHeader::BYTES..].align_to::<u16>() };
            return (&tables[..words], memory);
        }
        unwrap!(Net::load(self.image, memory), "the image does not load");
        let (tables, cells) = memory.split_at_mut(words);
        (tables, cells)
    }

    pub fn inputs(&self) -> impl Iterator<Item = WireInput<'static>> + use<> {
        let mut rest = self.inputs;
        (0..self.count).map(move |_| {
            let input;
            (input, rest) = unwrap!(postcard::take_from_bytes(rest).ok(), "the job is cut short");
            input
        })
    }
}

pub(crate) fn region() -> &'static [u8] {
    unsafe extern "C" {
        static _data_region_start: u8;
        static _data_region_end: u8;
    }
    let (start, end) = (&raw const _data_region_start, &raw const _data_region_end);
    // SAFETY: the linker script sets this flash aside, and a program that reads a job never writes it.
    unsafe { core::slice::from_raw_parts(start, end.addr() - start.addr()) }
}
