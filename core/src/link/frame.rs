//! Frames on the line.
//!
//! ```text
//! ┌───┬──────────────────────────────────────────────────────┬───┐
//! │ 0 │ COBS( version │ id │ message, in postcard │ CRC-32 ) │ 0 │
//! └───┴──────────────────────────────────────────────────────┴───┘
//! ```
//!
//! The leading 0 ends whatever noise came before. A reply's message ends in [`REPLY_MARK`].

use cobs::{DecodeResult, DecoderState, EncoderState, PushResult};
use heapless::Vec;

use super::message::Request;
use crate::image::CRC;

/// The protocol's version. It and the id keep their places in every later one.
pub const VERSION: u8 = 1;

/// Follows a reply's message, where a host that does not know it ignores it. No reply with this after
/// it is a whole request.
pub const REPLY_MARK: u8 = 0xff;

/// The most bytes in a frame, before COBS. Below 254, so COBS adds exactly one.
const CONTENT: usize = 160;

/// What a checksum covers.
pub type Content = Vec<u8, { CONTENT - 4 }>;

/// A frame, ready to send.
pub type Encoded = Vec<u8, { CONTENT + 3 }>;

/// Frames a message that is already in postcard, or gives `None` if it is too long.
pub fn encode(id: u32, message: &[u8]) -> Option<Encoded> {
    let mut content = Content::new();
    [VERSION.into(), id].into_iter().try_for_each(|number| push_varint(&mut content, number))?;
    message.iter().try_for_each(|&byte| content.push(byte).ok())?;
    let checksum = CRC.checksum(&content).to_le_bytes();

    // By hand from the crate's state machine, because its slice functions can panic.
    let mut frame = Encoded::from_array([0, 0]);
    let mut state = EncoderState::default();
    for &byte in content.iter().chain(&checksum) {
        if let PushResult::ModifyFromStartAndSkip((index, code)) = state.push(byte) {
            *frame.get_mut(index + 1)? = code;
        }
        frame.push(byte).ok()?;
    }
    let (index, code) = state.finalize();
    *frame.get_mut(index + 1)? = code;
    frame.push(0).ok()?;
    Some(frame)
}

impl<'a> Frame<'a> {
    /// Whether a device sent it. A request can end in the mark too, but has nothing left over.
    pub fn is_reply(&self) -> bool {
        self.message.last() == Some(&REPLY_MARK)
            && self.request().is_none_or(|(_, rest)| !rest.is_empty())
    }

    /// The request in it, and what follows that.
    pub(super) fn request(&self) -> Option<(Request<'a>, &'a [u8])> {
        postcard::take_from_bytes(self.message).ok()
    }

    /// Whether this is a frame that was sent, come back on a line that echoes.
    pub fn echoes(&self, sent: &[u8]) -> bool {
        self.version == VERSION && encode(self.id, self.message).is_some_and(|same| same == *sent)
    }
}

/// Appends a number as postcard does. Its own serializer can panic, as far as the optimiser knows.
pub(super) fn push_varint(bytes: &mut Content, number: u32) -> Option<()> {
    crate::saved::varint(number).try_for_each(|byte| bytes.push(byte).ok())
}

/// A frame whose checksum is right.
#[derive(Clone, Copy, Debug)]
pub struct Frame<'a> {
    /// The sender's protocol version.
    pub version: u8,
    /// The request's id, which its reply repeats.
    pub id: u32,
    /// The message, still in postcard.
    pub message: &'a [u8],
}

/// Finds whole frames in a stream of bytes, and drops everything else.
#[derive(Debug, Default)]
pub struct Decoder {
    state: DecoderState,
    content: Vec<u8, CONTENT>,
    too_long: bool,
    ended: bool,
}

impl Decoder {
    /// Takes the next byte, and gives the frame that it completes.
    pub fn push(&mut self, byte: u8) -> Option<Frame<'_>> {
        if self.ended {
            *self = Self::default();
        }
        self.ended = byte == 0;
        match self.state.feed(byte) {
            Ok(DecodeResult::DataContinue(byte)) => {
                self.too_long |= self.content.push(byte).is_err()
            }
            Ok(DecodeResult::DataComplete) if !self.too_long => return self.frame(),
            _ => {}
        }
        None
    }

    /// The frame that the last byte completed.
    pub(super) fn frame(&self) -> Option<Frame<'_>> {
        let (content, &checksum) = self.content.split_last_chunk()?;
        if CRC.checksum(content) != u32::from_le_bytes(checksum) {
            return None;
        }
        let ((version, id), message) = postcard::take_from_bytes(content).ok()?;
        Some(Frame { version, id, message })
    }
}
