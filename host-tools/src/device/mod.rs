//! The host's end of the serial link.

mod pace;
mod port;

use fuzzy_petri::internal::message::WireInput;

use crate::base::degree;
use crate::model::Label;
use crate::model::input::{Input, InputKind, offered_bits};
pub(crate) use port::Port;

pub(crate) fn with_wire_input<R>(input: &Input, take: impl FnOnce(WireInput<'_>) -> R) -> R {
    let bytes: Vec<u8>;
    take(match input.0 {
        InputKind::Label(Label::Event(event)) => WireInput::Event(event as u16),
        InputKind::Label(Label::Word(word)) => WireInput::Word(word as u16),
        InputKind::Reading { variable, position, .. } => match u16::try_from(position) {
            Ok(position) => WireInput::GridReading(variable as u16, position),
            Err(_) => WireInput::WideReading(variable as u16, position as u32),
        },
        InputKind::Failure(variable) => WireInput::Reading(variable as u16, fuzzy_petri::NONE),
        InputKind::Sample { sample, ref readings } => {
            let varint = |own: &InputKind| {
                postcard::to_allocvec(&own.position().map_or(0, |at| at as u64 + 1))
                    .unwrap_or_default()
            };
            bytes = readings.iter().flat_map(varint).collect();
            WireInput::Sample(sample as u16, &bytes)
        }
        InputKind::Fuzzy { variable, ref degrees } => {
            let is_positive = |&degree: &f64| degree::is_positive(degree);
            let first = degrees.iter().position(is_positive).unwrap_or(0);
            let end = degrees.iter().rposition(is_positive).map_or(0, |last| last + 1);
            bytes =
                degrees[first..end].iter().map(offered_bits).flat_map(u16::to_le_bytes).collect();
            WireInput::FuzzyReading(variable as u16, first as u16, &bytes)
        }
        InputKind::Elapsed(ms) => WireInput::Elapsed(ms),
    })
}
