/// Markings, of which none lies pointwise under another, side by side in a buffer.
pub(super) struct Antichain<'a> {
    buffer: &'a mut [u16],
    places: usize,
    capacity: usize,
    pub(super) len: usize,
}

pub(super) enum Insertion {
    Added,
    /// A marking already there is at least as high in every place.
    Covered,
    NoRoom,
}

impl<'a> Antichain<'a> {
    pub(super) fn new(buffer: &'a mut [u16], places: usize, capacity: usize) -> Self {
        Self { buffer, places, capacity, len: 0 }
    }

    pub(super) fn insert(&mut self, marking: &[u16]) -> Option<Insertion> {
        let mut index = 0;
        while index < self.len {
            let held = row(self.buffer, self.places, index)?;
            if covers(held, marking) {
                return Some(Insertion::Covered);
            }
            if covers(marking, held) {
                self.swap_remove(index)?;
            } else {
                index += 1;
            }
        }
        if self.len == self.capacity {
            return Some(Insertion::NoRoom);
        }
        copy(self.buffer.get_mut(self.len * self.places..)?, marking);
        self.len += 1;
        Some(Insertion::Added)
    }

    fn swap_remove(&mut self, index: usize) -> Option<()> {
        self.len -= 1;
        let (kept, last) = self.buffer.split_at_mut_checked(self.len * self.places)?;
        copy(kept.get_mut(index * self.places..)?, last.get(..self.places)?);
        Some(())
    }
}

pub(super) fn row(buffer: &[u16], places: usize, index: usize) -> Option<&[u16]> {
    buffer.get(index * places..)?.get(..places)
}

/// Copies as much as fits, where `copy_from_slice` would panic.
pub(super) fn copy(target: &mut [u16], source: &[u16]) {
    target.iter_mut().zip(source).for_each(|(target, &source)| *target = source);
}

fn covers(upper: &[u16], lower: &[u16]) -> bool {
    upper.iter().zip(lower).all(|(upper, lower)| upper >= lower)
}
