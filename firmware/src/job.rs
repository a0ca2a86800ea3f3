//! A job that the host put in flash, so that a new model needs no new firmware.
//!
//! In postcard: whether to accept rather than run, an optional level, the image, the number of
//! inputs, and each input as the link sends it.

use defmt::unwrap;
use fuzzy_petri::internal::message::WireInput;
use fuzzy_petri::{Degree, Net};

/// Most of the RAM, less the stack.
const SCALE: usize = if cfg!(feature = "lm3s6965evb") { 4 } else { 1 };
pub const TABLE_WORDS: usize = 5_120 * SCALE;
pub const CELLS: usize = 1_536 * SCALE;

pub struct Job {
    pub accepts: bool,
    pub level: Option<Degree>,
    image: &'static [u8],
    count: u32,
    inputs: &'static [u8],
}

impl Job {
    pub fn read() -> Self {
        let parsed = postcard::take_from_bytes::<(bool, Option<u16>, &[u8], u32)>(region());
        let ((accepts, level, image, count), inputs) =
            unwrap!(parsed.ok(), "there is no job in flash");
        Self { accepts, level: level.map(Degree::from_bits), image, count, inputs }
    }

    pub fn net<'a>(&self, tables: &'a mut [u16]) -> Net<'a> {
        unwrap!(Net::load(self.image, tables), "the image does not load")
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

fn region() -> &'static [u8] {
    unsafe extern "C" {
        static _data_region_start: u8;
        static _data_region_end: u8;
    }
    let (start, end) = (&raw const _data_region_start, &raw const _data_region_end);
    // SAFETY: the linker script sets this flash aside, and a program that reads a job never writes it.
    unsafe { core::slice::from_raw_parts(start, end.addr() - start.addr()) }
}
