//! One allocation shared by all short lists of an end.

use super::Row;

/// The longest list that the pool holds. Scanning or shifting this many rows costs about as much
/// as one cache miss, so short lists need neither holes nor recorded positions.
pub(super) const SHORT_LIMIT: usize = Capacity::C128 as usize;

/// The size classes of blocks.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(u8)]
enum Capacity {
    #[default]
    C0 = 0,
    C4 = 4,
    C8 = 8,
    C16 = 16,
    C32 = 32,
    C64 = 64,
    C128 = 128,
}

impl Capacity {
    const ALL: [Self; 6] = [Self::C4, Self::C8, Self::C16, Self::C32, Self::C64, Self::C128];

    /// The position in [`Self::ALL`] of the smallest class that holds `len` rows.
    #[inline]
    fn class_for(len: usize) -> usize {
        len.max(4).next_power_of_two().ilog2() as usize - 2
    }
}

/// A list's place in the pool: one run of `capacity` slots for each lane.
#[derive(Clone, Copy, Default)]
pub(super) struct Block {
    start: u32,
    len: u8,
    capacity: Capacity,
}

impl Block {
    #[inline]
    pub(super) fn len(self) -> usize {
        usize::from(self.len)
    }

    #[inline]
    pub(super) fn is_full(self) -> bool {
        self.len == self.capacity as u8
    }

    #[inline]
    fn lane_start(self, lane: usize) -> usize {
        self.start as usize + lane * self.capacity as usize
    }
}

/// Hands out blocks by size class and reuses the freed ones.
#[derive(Clone)]
pub(super) struct Pool {
    slots: Vec<Row>,
    lanes: usize,
    free: [Vec<u32>; Capacity::ALL.len()],
    free_slots: usize,
}

impl Pool {
    pub(super) fn new(lanes: usize) -> Self {
        Self { slots: Vec::new(), lanes, free: Default::default(), free_slots: 0 }
    }

    pub(super) fn lanes(&self) -> usize {
        self.lanes
    }

    #[inline]
    pub(super) fn lane(&self, block: Block, lane: usize) -> &[Row] {
        let start = block.lane_start(lane);
        &self.slots[start..start + block.len()]
    }

    #[inline]
    pub(super) fn lane_mut(&mut self, block: Block, lane: usize) -> &mut [Row] {
        let start = block.lane_start(lane);
        &mut self.slots[start..start + block.len()]
    }

    /// Inserts into a block that has room. The other lanes get a slot for the caller to fill.
    #[inline]
    pub(super) fn insert(&mut self, block: &mut Block, position: usize, target: Row) {
        let old_len = block.len();
        block.len += 1;
        if position < old_len {
            for lane in 0..self.lanes {
                self.lane_mut(*block, lane).copy_within(position..old_len, position + 1);
            }
        }
        self.slots[block.lane_start(0) + position] = target;
    }

    #[inline]
    pub(super) fn remove(&mut self, block: &mut Block, position: usize) {
        if position + 1 < block.len() {
            for lane in 0..self.lanes {
                self.lane_mut(*block, lane).copy_within(position + 1.., position);
            }
        }
        block.len -= 1;
        if block.len == 0 {
            self.release(std::mem::take(block));
        }
    }

    /// Moves a full block to one of the next class.
    pub(super) fn grow(&mut self, old: Block) -> Block {
        let new = Block { len: old.len, ..self.allocate(old.len() + 1) };
        for lane in 0..self.lanes {
            let from = old.lane_start(lane);
            self.slots.copy_within(from..from + old.len(), new.lane_start(lane));
        }
        self.release(old);
        new
    }

    /// A block of `len` slots in each lane, for the caller to fill.
    pub(super) fn allocate(&mut self, len: usize) -> Block {
        if len == 0 {
            return Block::default();
        }
        let class = Capacity::class_for(len);
        let capacity = Capacity::ALL[class];
        let size = self.lanes * capacity as usize;
        let start = if let Some(start) = self.free[class].pop() {
            self.free_slots -= size;
            start
        } else {
            let start = self.end();
            self.slots.resize(self.slots.len() + size, Row::NONE);
            start
        };
        Block { start, len: len as u8, capacity }
    }

    pub(super) fn release(&mut self, block: Block) {
        if block.capacity != Capacity::C0 {
            self.free[Capacity::class_for(block.capacity as usize)].push(block.start);
            self.free_slots += self.lanes * block.capacity as usize;
        }
    }

    fn end(&self) -> u32 {
        u32::try_from(self.slots.len()).expect("the short lists of one end exceed 2^32 slots")
    }

    /// Whether the pool may be about to reallocate, with enough in free blocks to pay for a
    /// [`repack`](Self::repack) over `lists` lists instead.
    #[inline]
    pub(super) fn should_repack(&self, lists: usize) -> bool {
        self.slots.capacity() - self.slots.len() < self.lanes * SHORT_LIMIT
            && self.free_slots > (self.slots.len() / 4).max(lists).max(self.lanes * SHORT_LIMIT)
    }

    /// Copies every block in use, in the order given, to a pool with no free blocks.
    pub(super) fn repack<'a>(&mut self, blocks: impl Iterator<Item = &'a mut Block>) {
        let in_use = self.slots.len() - self.free_slots;
        let mut packed = Self::new(self.lanes);
        packed.slots.reserve_exact(in_use * 2);
        for block in blocks {
            let old = block.lane_start(0)..block.lane_start(self.lanes);
            block.start = if old.is_empty() { 0 } else { packed.end() };
            packed.slots.extend_from_slice(&self.slots[old]);
        }
        *self = packed;
    }
}
