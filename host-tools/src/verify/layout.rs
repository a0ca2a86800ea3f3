//! Where each value sits in a packed state.

/// Some bits of one word. The default has none, and always holds 0.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Field {
    word: u16,
    shift: u8,
    mask: u32,
}

impl Field {
    #[inline]
    pub(crate) fn get(self, state: &[u64]) -> u32 {
        (state[usize::from(self.word)] >> self.shift) as u32 & self.mask
    }

    /// A value too large for the field is stored as the largest that fits.
    #[inline]
    pub(crate) fn set(self, state: &mut [u64], value: u32) {
        let word = &mut state[usize::from(self.word)];
        *word = *word & !(u64::from(self.mask) << self.shift)
            | u64::from(value.min(self.mask)) << self.shift;
    }

    #[inline]
    pub(crate) fn raise(self, state: &mut [u64], value: u32) {
        self.set(state, self.get(state).max(value));
    }

    pub(crate) fn is_within(self, state: &[u64]) -> bool {
        usize::from(self.word) < state.len()
    }

    pub(crate) fn bits(self) -> usize {
        self.mask.count_ones() as usize
    }

    pub(crate) fn is_stored(self) -> bool {
        self.mask != 0
    }
}

#[derive(Default)]
pub(crate) struct Layout {
    last_word: u16,
    bits_used: u32,
}

impl Layout {
    /// A new field that holds 0 to `largest`.
    pub(crate) fn field(&mut self, largest: u32) -> Field {
        let Some(top_bit) = largest.checked_ilog2() else { return Field::default() };
        if self.bits_used + top_bit >= u64::BITS {
            (self.last_word, self.bits_used) = (self.last_word + 1, 0);
        }
        let field = Field {
            word: self.last_word,
            shift: self.bits_used as u8,
            mask: u32::MAX >> largest.leading_zeros(),
        };
        self.bits_used += top_bit + 1;
        field
    }

    /// As [`blank`](Self::blank), and later fields go in words of their own.
    pub(crate) fn close(&mut self) -> Vec<u64> {
        self.bits_used = u64::BITS;
        self.blank()
    }

    /// A state with 0 in every field so far.
    pub(crate) fn blank(&self) -> Vec<u64> {
        vec![0; usize::from(self.last_word) + 1]
    }
}
