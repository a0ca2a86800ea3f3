//! Requests and replies. postcard numbers variants by position, so new ones go at the end.

use heapless::Vec;
use serde::{Deserialize, Serialize};

use super::frame::{Content, push_varint};
use crate::{Degree, EventId, FuzzyReading, Input, Net, Readings, SampleId, VariableId, WordId};

/// The most bytes in a [`Request::Chunk`] a [`WireInput::FuzzyReading`] or a [`WireInput::Sample`].
pub const MAX_BYTES: usize = 128;

/// The most values in a reply.
pub const PAGE: usize = 40;

/// Values in a reply.
pub type Page = Vec<u16, PAGE>;

/// From the host.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Request<'a> {
    /// Opens a session. Each later request's id is one more than the last.
    Hello,
    /// Starts an update of this many bytes.
    Begin(u32),
    /// The next bytes of the image.
    Chunk(&'a [u8]),
    /// Checks the image and makes it the running model.
    Commit,
    /// Returns the controller to its start.
    Reset,
    /// Sets the supervisor's level.
    SetLevel(u16),
    /// Takes one input.
    Step(#[serde(borrow)] WireInput<'a>),
    /// Asks for a page of a list, from this index on.
    Read(List, u16),
}

impl Request<'_> {
    /// `None` for what every device answers.
    pub fn service(&self) -> Option<super::Service> {
        use super::Service;
        Some(match self {
            Self::Hello => return None,
            Self::Begin(_) | Self::Chunk(_) | Self::Commit => Service::Update,
            Self::Reset => Service::Reset,
            Self::SetLevel(_) => Service::SetLevel,
            Self::Step(_) => Service::Step,
            Self::Read(..) => Service::Read,
        })
    }
}

/// An [`Input`] as it is sent.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum WireInput<'a> {
    /// An event.
    Event(u16),
    /// A named word.
    Word(u16),
    /// A variable, and an integer reading.
    Reading(u16, i32),
    /// A variable, and a position on its grid.
    GridReading(u16, u16),
    /// A variable, a position, and little-endian degrees from there on. The rest are 0.
    FuzzyReading(u16, u16, &'a [u8]),
    /// Milliseconds.
    Elapsed(u32),
    /// A variable, and a position on its wide grid.
    WideReading(u16, u32),
    /// A sample, and for each of its variables a varint: 0 for a failure, or 1 more than a position.
    Sample(u16, &'a [u8]),
}

impl WireInput<'_> {
    /// Lends the input to `take`.
    pub fn lend<R>(self, take: impl FnOnce(Input<'_>) -> R) -> R {
        let (sampled, positions);
        take(match self {
            Self::Event(id) => Input::Event(EventId::new(id)),
            Self::Word(id) => Input::Word(WordId::new(id)),
            Self::Reading(id, value) => Input::Reading(VariableId::new(id), value),
            Self::GridReading(id, index) => Input::GridReading(VariableId::new(id), index),
            Self::FuzzyReading(id, first, bytes) => {
                sampled = move |index: u16| {
                    let pair = index
                        .checked_sub(first)
                        .and_then(|at| bytes.as_chunks().0.get(usize::from(at)));
                    Degree::from_bits(pair.map_or(0, |&pair| u16::from_le_bytes(pair)))
                };
                Input::FuzzyReading(VariableId::new(id), FuzzyReading::Grid(&sampled))
            }
            Self::Elapsed(ms) => Input::Elapsed(ms),
            Self::WideReading(id, index) => Input::WideReading(VariableId::new(id), index),
            Self::Sample(id, bytes) => {
                positions = move |member: u16| {
                    let own = bytes.split_inclusive(|&byte| byte < 0x80).nth(member.into())?;
                    let number =
                        own.iter().rfold(0_u64, |high, &byte| high << 7 | u64::from(byte & 0x7f));
                    number.checked_sub(1)?.try_into().ok()
                };
                Input::Sample(SampleId::new(id), Readings::Positions(&positions))
            }
        })
    }
}

/// Something to read from the controller.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum List {
    /// The degree in each place.
    Marking,
    /// The value of each output.
    Outputs,
    /// The permit of each controllable input: events, then words.
    Permits,
    /// For each variable, 1 and its position on the grid, or two zeros if it has no value.
    Values,
    /// For each variable, the high 16 bits of that position.
    HighValues,
}

/// From the device.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Reply {
    /// The request was not carried out.
    Failed(Failure),
    /// The [`checksum`] of the running model, if there is one to step.
    Hello(Option<u32>),
    /// The request was carried out.
    Done,
    /// The input was taken.
    Stepped {
        /// The reading was outside its range.
        clamped: bool,
        /// How many transitions fired.
        count: u32,
        /// The first of them.
        fired: Page,
    },
    /// The supervisor refused the input.
    Refused,
    /// A page of a list. One that is not full is the last.
    Values(Page),
}

impl Reply {
    /// The reply in postcard, where it is a series of numbers.
    pub fn to_bytes(&self) -> Option<Content> {
        let (head, page): (&[u32], _) = match *self {
            Self::Failed(failure) => match failure {
                Failure::NotUnderstood => (&[0, 0], None),
                Failure::NoSession => (&[0, 1], None),
                Failure::NoModel => (&[0, 2], None),
                Failure::BadInput => (&[0, 3], None),
                Failure::OutOfOrder => (&[0, 4], None),
                Failure::Flash => (&[0, 5], None),
                Failure::BadImage => (&[0, 6], None),
                Failure::NewerFormat(format) => (&[0, 7, format.into()], None),
                Failure::WrongInterface => (&[0, 8], None),
                Failure::TableWords(needed, available) => (&[0, 9, needed, available], None),
                Failure::Cells(needed, available) => (&[0, 10, needed, available], None),
                Failure::SlotBytes(needed, available) => (&[0, 11, needed, available], None),
                Failure::NotServed => (&[0, 12], None),
                Failure::NotLinked(forms) => (&[0, 13, forms.into()], None),
                Failure::Unsigned => (&[0, 14], None),
                Failure::BadSignature => (&[0, 15], None),
                Failure::Older(running) => (&[0, 16, running], None),
            },
            Self::Hello(None) => (&[1, 0], None),
            Self::Hello(Some(checksum)) => (&[1, 1, checksum], None),
            Self::Done => (&[2], None),
            Self::Stepped { clamped, count, ref fired } => {
                (&[3, clamped.into(), count, fired.len() as u32], Some(fired))
            }
            Self::Refused => (&[4], None),
            Self::Values(ref values) => (&[5, values.len() as u32], Some(values)),
        };
        let mut bytes = Content::new();
        let mut numbers =
            head.iter().copied().chain(page.into_iter().flatten().map(|&value| value.into()));
        numbers.try_for_each(|number| push_varint(&mut bytes, number)).map(|()| bytes)
    }
}

/// Why a request was not carried out.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Failure {
    /// The device does not know the protocol version or the request.
    NotUnderstood,
    /// The id does not follow the last one, as after a reset.
    NoSession,
    /// There is no controller to step.
    NoModel,
    /// The model has no such input, or cannot take it.
    BadInput,
    /// The update's requests are out of order.
    OutOfOrder,
    /// The flash failed.
    Flash,
    /// What arrived is not a whole, consistent image.
    BadImage,
    /// The image has this newer format.
    NewerFormat(u16),
    /// The image's interface is not the firmware's.
    WrongInterface,
    /// The image needs the first number of table words, and the device has the second.
    TableWords(u32, u32),
    /// As `TableWords`, for state cells.
    Cells(u32, u32),
    /// As `TableWords`, for the bytes of a slot.
    SlotBytes(u32, u32),
    /// The firmware does not serve this kind of request.
    NotServed,
    /// The image needs this set of forms, which the firmware does not link.
    NotLinked(u16),
    /// The firmware has a key, and the image has no signature.
    Unsigned,
    /// The image was altered, or signed with another key.
    BadSignature,
    /// The image's version is below this one, which runs.
    Older(u32),
}

/// Tells one model from another: the CRC-32 of its tables.
pub fn checksum(net: Net<'_>) -> u32 {
    net.checksum()
}
