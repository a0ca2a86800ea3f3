//! What ends a signed image, before its checksum. Integers are little-endian.
//!
//! ```text
//! ┌──────────────┬───────────────┬────────────────────┬────────┐
//! │ 0 (no names) │ version (u32) │ Ed25519 (64 bytes) │ "FPNV" │
//! └──────────────┴───────────────┴────────────────────┴────────┘
//! ```
//!
//! What is signed is the tables as they were decoded, so flash cannot change between the check and the run.

const MAGIC: [u8; 4] = *b"FPNV";

/// A signature, and the version that it vouches for.
#[derive(Clone, Copy, Debug)]
pub struct Trailer {
    /// A device takes none below that of the image which it runs.
    pub version: u32,
    /// Of the [`message`].
    pub signature: [u8; 64],
}

impl Trailer {
    /// Its length.
    pub const BYTES: usize = 73;

    /// As it is stored.
    pub fn to_bytes(self) -> impl Iterator<Item = u8> {
        [0].into_iter().chain(self.version.to_le_bytes()).chain(self.signature).chain(MAGIC)
    }

    /// `None` if the image is not signed.
    pub fn from_bytes(bytes: &[u8; Self::BYTES]) -> Option<Self> {
        let &[0, a, b, c, d, signature @ .., e, f, g, h] = bytes else { return None };
        ([e, f, g, h] == MAGIC)
            .then_some(Self { version: u32::from_le_bytes([a, b, c, d]), signature })
    }
}

/// Gives `absorb` what is signed, a piece at a time. The image's length is in it, so nothing can be added.
pub fn message(version: u32, image_bytes: u32, tables: &[u16], mut absorb: impl FnMut(&[u8])) {
    absorb(b"fuzzy-petri image 1\0");
    [version, image_bytes].iter().for_each(|number| absorb(&number.to_le_bytes()));
    tables.iter().for_each(|word| absorb(&word.to_le_bytes()));
}
