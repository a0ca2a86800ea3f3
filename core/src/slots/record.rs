//! The record that commits a slot.

use super::task::Block;
use crate::image::CRC;

pub(super) fn encode(sequence: u32) -> Block {
    let [a, b, c, d] = sequence.to_le_bytes();
    let fields = [b'F', b'P', b'N', b'S', a, b, c, d];
    let mut block = [0xff; size_of::<Block>()];
    let bytes = fields.into_iter().chain(CRC.checksum(&fields).to_le_bytes());
    block.iter_mut().zip(bytes).for_each(|(target, byte)| *target = byte);
    block
}

pub(super) fn decode(block: &Block) -> Option<u32> {
    let &[_, _, _, _, a, b, c, d, ..] = block;
    let sequence = u32::from_le_bytes([a, b, c, d]);
    (encode(sequence).first_chunk::<12>() == block.first_chunk()).then_some(sequence)
}

pub(super) fn is_blank(block: &Block) -> bool {
    [0x00, 0xff].iter().any(|blank| block.iter().all(|byte| byte == blank))
}

/// Compares around the wrap. A slot with no record is older than any with one.
pub(super) fn is_newer(sequence: Option<u32>, other: Option<u32>) -> bool {
    match (sequence, other) {
        (Some(sequence), Some(other)) => sequence.wrapping_sub(other) as i32 > 0,
        (sequence, _) => sequence.is_some(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blank_flash_is_no_record() {
        assert_eq!(decode(&[0x00; 32]), None);
        assert_eq!(decode(&[0xff; 32]), None);
    }

    #[test]
    fn sequences_wrap() {
        assert!(is_newer(Some(0), Some(u32::MAX)));
        assert!(!is_newer(Some(u32::MAX), Some(0)));
    }
}
