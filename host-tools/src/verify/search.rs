//! The explorer: a set of packed states that hands them out in the order in which it found them.

use hashbrown::HashTable;

use crate::base::cut_off::CutOff;
use crate::base::options::{Options, Progress};

/// A state's id is its position in the order of discovery, so the first state's is 0.
pub(crate) struct Search {
    options: Options,
    states: Arena,
    ids: HashTable<u32>,
    /// For each state, the state that it was first reached from, and the caller's name for the move.
    parents: Vec<[u32; 2]>,
    expanded: usize,
    /// What the caller holds besides, which counts towards the limit.
    pub(super) other_bytes: u64,
    visits: usize,
}

struct Arena {
    words: Vec<u64>,
    /// Where each state starts, and where the last one ends.
    bounds: Vec<u32>,
}

impl Arena {
    #[inline]
    fn get(&self, id: u32) -> &[u64] {
        &self.words[self.bounds[id as usize] as usize..self.bounds[id as usize + 1] as usize]
    }
}

#[inline]
fn hash(state: &[u64]) -> u64 {
    state.iter().fold(0x243f_6a88_85a3_08d3, |hash, &word| {
        let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    })
}

impl Search {
    pub(crate) fn new(first: &[u64], options: &Options) -> Self {
        let states = Arena { words: Vec::new(), bounds: vec![0] };
        let mut search = Self {
            options: options.clone(),
            states,
            ids: HashTable::new(),
            parents: Vec::new(),
            expanded: 0,
            other_bytes: 0,
            visits: 0,
        };
        search.add([0, 0], first);
        search
    }

    /// Copies the next state to expand into `state`, and gives its id.
    pub(crate) fn next(&mut self, state: &mut Vec<u64>) -> Option<u32> {
        const REPORT_EVERY: usize = 1 << 14;
        if self.expanded == self.len() {
            return None;
        }
        let id = self.expanded as u32;
        self.expanded += 1;
        if self.expanded.is_multiple_of(REPORT_EVERY) {
            (self.options.progress)(Progress::States {
                expanded: self.expanded,
                found: self.len(),
            });
        }
        state.clear();
        state.extend_from_slice(self.state(id));
        Some(id)
    }

    /// The id of a state that the move `via` leads to from the state `from`.
    #[inline]
    pub(crate) fn visit(&mut self, from: u32, via: u32, state: &[u64]) -> Result<u32, CutOff> {
        self.visits += 1;
        if self.visits.is_multiple_of(1 << 8) {
            CutOff::check_time(&self.options)?;
        }
        if let Some(id) = self.find(state) {
            return Ok(id);
        }
        CutOff::check(self.len() + 1, self.bytes(), &self.options)?;
        Ok(self.add([from, via], state))
    }

    pub(super) fn bytes(&self) -> u64 {
        // A full table is copied into one of twice its size.
        let table =
            self.ids.allocation_size() * if self.len() == self.ids.capacity() { 3 } else { 1 };
        let lists = size_of_val(&self.states.words[..])
            + size_of_val(&self.states.bounds[..])
            + size_of_val(&self.parents[..]);
        (table + lists) as u64 + self.other_bytes
    }

    #[inline]
    pub(crate) fn find(&self, state: &[u64]) -> Option<u32> {
        self.ids.find(hash(state), |&id| self.states.get(id).iter().eq(state)).copied()
    }

    fn add(&mut self, parent: [u32; 2], state: &[u64]) -> u32 {
        let id = self.len() as u32;
        self.states.words.extend_from_slice(state);
        self.states.bounds.push(self.states.words.len() as u32);
        self.parents.push(parent);
        self.ids.insert_unique(hash(state), id, |&id| hash(self.states.get(id)));
        id
    }

    pub(crate) fn len(&self) -> usize {
        self.parents.len()
    }

    pub(crate) fn ids(&self) -> std::ops::Range<u32> {
        0..self.len() as u32
    }

    #[inline]
    pub(crate) fn state(&self, id: u32) -> &[u64] {
        self.states.get(id)
    }

    /// The fewest moves that lead to a state.
    pub(crate) fn path(&self, mut id: u32) -> Vec<u32> {
        let mut moves = Vec::new();
        while id != 0 {
            let [parent, via] = self.parents[id as usize];
            moves.push(via);
            id = parent;
        }
        moves.reverse();
        moves
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        (self.options.progress)(Progress::Done);
    }
}
