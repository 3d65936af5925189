//! One allocation shared by the lists of an end that have outgrown the room that each source
//! has in place (see `short_list`).

use std::ops::Range;

use crate::storage::capacity::grow;
use crate::storage::table::{CHUNK, Row};

/// The size classes of blocks.
const CAPACITIES: [usize; 4] = [CHUNK, 2 * CHUNK, 4 * CHUNK, 8 * CHUNK];

/// The longest list that the pool holds. Scanning or shifting this many rows costs about as much
/// as one cache miss, so short lists need no tree.
pub(super) const SHORT_LIMIT: usize = CAPACITIES[CAPACITIES.len() - 1];

/// A list's place in the pool.
#[derive(Clone, Copy)]
pub(super) struct Block {
    start: u32,
    pub(super) capacity: u8,
}

impl Block {
    #[inline]
    pub(super) fn first(self, len: usize) -> Range<usize> {
        self.start as usize..self.start as usize + len
    }
}

fn class_for(len: usize) -> usize {
    CAPACITIES.iter().take_while(|&&capacity| capacity < len).count()
}

/// Hands out blocks by size class and reuses the freed ones.
#[derive(Clone, Default)]
pub(super) struct Pool {
    pub(super) slots: Vec<Row>,
    free: [Vec<u32>; CAPACITIES.len()],
    free_slots: usize,
}

impl Pool {
    /// How many slots the block for a list of `len` rows has.
    pub(super) fn room_for(len: usize) -> usize {
        CAPACITIES[class_for(len)]
    }

    /// A block of at least `len` slots, for the caller to fill.
    pub(super) fn allocate(&mut self, len: usize) -> Block {
        let (class, capacity) = (class_for(len), CAPACITIES[class_for(len)]);
        let reused = self.free[class].pop().inspect(|_| self.free_slots -= capacity);
        let start = reused.unwrap_or_else(|| {
            let start = u32::try_from(self.slots.len());
            let len = self.slots.len() + capacity;
            grow(&mut self.slots, len, Row::NONE);
            start.expect("the short lists of one end exceed 2^32 slots")
        });
        Block { start, capacity: capacity as u8 }
    }

    pub(super) fn release(&mut self, block: Block) {
        self.free[class_for(block.capacity.into())].push(block.start);
        self.free_slots += usize::from(block.capacity);
    }

    pub(super) fn slots_in_use(&self) -> usize {
        self.slots.len() - self.free_slots
    }

    /// Whether so much is free that it pays to copy the end's `lists` lists to a new pool. That
    /// also puts them in the order of their sources, in which navigation reads them fastest.
    pub(super) fn should_repack(&self, lists: usize) -> bool {
        self.free_slots > (self.slots.len() / 8).max(lists).max(2 * SHORT_LIMIT)
    }
}
