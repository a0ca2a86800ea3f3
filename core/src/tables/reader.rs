/// A cursor over table words.
#[derive(Clone, Copy)]
pub(crate) struct Reader<'a>(pub(super) &'a [u16]);

impl<'a> Reader<'a> {
    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    #[inline(always)]
    pub(crate) fn array<const N: usize>(&mut self) -> Option<&'a [u16; N]> {
        let (taken, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(taken)
    }

    #[inline(always)]
    pub(crate) fn words(&mut self, count: usize) -> Option<&'a [u16]> {
        let (taken, rest) = self.0.split_at_checked(count)?;
        self.0 = rest;
        Some(taken)
    }

    #[inline(always)]
    pub(crate) fn rows<const N: usize>(&mut self, count: u16) -> Option<&'a [[u16; N]]> {
        Some(self.words(crate::size::area(count.into(), N))?.as_chunks().0)
    }

    /// Rows that follow their own count.
    #[inline(always)]
    pub(crate) fn list<const N: usize>(&mut self) -> Option<&'a [[u16; N]]> {
        let &[count] = self.array()?;
        self.rows(count)
    }
}

/// A `u32` from its halves, low first.
#[inline(always)]
pub(crate) fn join([low, high]: [u16; 2]) -> u32 {
    u32::from(low) | u32::from(high) << 16
}

/// A `u64` from its quarters, low first.
#[inline(always)]
pub(crate) fn join_wide([a, b, c, d]: [u16; 4]) -> u64 {
    u64::from(join([a, b])) | u64::from(join([c, d])) << 32
}
