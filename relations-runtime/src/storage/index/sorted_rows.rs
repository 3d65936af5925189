//! The sorted list of an `#[index]`.
//!
//! It holds rows, but no copy of their values, so every search takes a closure that compares those.
//! The list is cut into blocks, so that an insertion shifts a few hundred rows at most.

use std::cmp::Ordering;

use crate::storage::table::Row;

/// A block splits past this length, and joins a neighbour when both fit in half of it.
const BLOCK: usize = 512;

/// A sorted list in blocks, none of them empty. A search takes logarithmic time, and an update
/// also shifts part of one block.
#[derive(Clone, Default)]
pub(crate) struct SortedRows {
    blocks: Vec<Vec<Row>>,
}

/// A block and an offset in it. The end of the list is the start of the block after the last.
type Position = (usize, usize);

impl SortedRows {
    pub(crate) fn all(&self) -> Run<'_> {
        Run { blocks: &self.blocks, start: (0, 0), end: self.end() }
    }

    pub(crate) fn end(&self) -> Position {
        (self.blocks.len(), 0)
    }

    /// Where `row` is, or else where it belongs. `compare` orders another row against it.
    pub(crate) fn search(&self, compare: impl Fn(Row) -> Ordering) -> Position {
        self.all().partition_point(|other| compare(other).is_lt())
    }

    pub(crate) fn insert(&mut self, position: Position, row: Row) -> Edit {
        let (index, offset) = match self.blocks.last() {
            None => {
                self.blocks.push(vec![row]);
                return Edit::at((0, 0), 0);
            }
            Some(last) if position.0 == self.blocks.len() => (position.0 - 1, last.len()),
            Some(_) => position,
        };
        self.blocks[index].insert(offset, row);
        let seam = if self.blocks[index].len() >= BLOCK { self.split(index, BLOCK / 2) } else { 0 };
        Edit::at((index, offset), seam)
    }

    pub(crate) fn undo_insert(&mut self, edit: Edit) {
        let (index, offset) = edit.position();
        if edit.seam > 0 {
            self.join(index);
        }
        self.blocks[index].remove(offset);
        if self.blocks[index].is_empty() {
            self.blocks.remove(index);
        }
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.blocks.shrink_to_fit();
        self.blocks.iter_mut().for_each(Vec::shrink_to_fit);
    }

    /// `None` unless the row is at that position.
    pub(crate) fn remove(&mut self, (index, offset): Position, row: Row) -> Option<Edit> {
        let block = self.blocks.get_mut(index).filter(|block| block[offset] == row)?;
        block.remove(offset);
        let len = block.len();
        let seam = match index.checked_sub(1) {
            Some(before) if len == 0 || self.blocks[before].len() + len <= BLOCK / 2 => {
                self.join(before)
            }
            None if len == 0 => {
                self.blocks.remove(0);
                Edit::FIRST_BLOCK_GONE
            }
            _ => 0,
        };
        Some(Edit::at((index, offset), seam))
    }

    pub(crate) fn undo_remove(&mut self, edit: Edit, row: Row) {
        let (index, offset) = edit.position();
        match edit.seam.into() {
            0 => {}
            Edit::FIRST_BLOCK_GONE => self.blocks.insert(0, Vec::new()),
            seam => _ = self.split(index - 1, seam),
        }
        self.blocks[index].insert(offset, row);
    }

    /// Splits a block after `seam` rows, and returns that number.
    fn split(&mut self, index: usize, seam: usize) -> usize {
        let upper = self.blocks[index].split_off(seam);
        self.blocks.insert(index + 1, upper);
        seam
    }

    fn join(&mut self, index: usize) -> usize {
        let (mut upper, seam) = (self.blocks.remove(index + 1), self.blocks[index].len());
        self.blocks[index].append(&mut upper);
        seam
    }
}

/// Exactly what an insertion or a removal did, so that a rollback compares no values: a user's
/// `Ord` could panic halfway.
#[derive(Clone, Copy)]
pub(crate) struct Edit {
    block: u32,
    offset: u16,
    /// Where a block was split or joined, or 0.
    seam: u16,
}

impl Edit {
    const FIRST_BLOCK_GONE: usize = BLOCK;

    fn at((block, offset): Position, seam: usize) -> Self {
        Self { block: block as u32, offset: offset as u16, seam: seam as u16 }
    }

    pub(crate) fn position(self) -> Position {
        (self.block as usize, self.offset.into())
    }
}

/// A stretch of a [`SortedRows`].
#[derive(Clone)]
pub(crate) struct Run<'a> {
    blocks: &'a [Vec<Row>],
    start: Position,
    end: Position,
}

impl Run<'_> {
    /// The position of the first row that fails `is_before`. All rows that pass must come first.
    fn partition_point(&self, is_before: impl Fn(Row) -> bool) -> Position {
        let earlier_blocks = &self.blocks[self.start.0..self.end.0];
        let index = self.start.0
            + earlier_blocks.partition_point(|block| is_before(block[block.len() - 1]));
        let Some(block) = self.blocks.get(index) else { return self.end };
        let from = if index == self.start.0 { self.start.1 } else { 0 };
        let to = if index == self.end.0 { self.end.1 } else { block.len() };
        (index, from + block[from..to].partition_point(|&row| is_before(row)))
    }

    /// Drops the leading rows that pass `is_before`.
    pub(crate) fn skip_while_sorted(&mut self, is_before: impl Fn(Row) -> bool) {
        self.start = self.partition_point(is_before);
    }

    /// Keeps only the leading rows that pass `is_within`.
    pub(crate) fn take_while_sorted(&mut self, is_within: impl Fn(Row) -> bool) {
        // Many runs are short, as for one value. Trying a few rows then beats a binary search.
        let mut ahead = self.clone();
        let is_short = ahead.by_ref().take(4).any(|row| !is_within(row));
        if is_short {
            self.end = ahead.start;
        }
        self.end = self.partition_point(is_within);
    }

    /// How many rows are left. Takes time linear in the number of blocks.
    pub(crate) fn remaining(&self) -> usize {
        self.blocks[self.start.0..self.end.0].iter().map(Vec::len).sum::<usize>() + self.end.1
            - self.start.1
    }
}

impl Iterator for Run<'_> {
    type Item = Row;

    #[inline]
    fn next(&mut self) -> Option<Row> {
        let (index, offset) = (self.start < self.end).then_some(self.start)?;
        let block = &self.blocks[index];
        self.start = if offset + 1 == block.len() { (index + 1, 0) } else { (index, offset + 1) };
        Some(block[offset])
    }
}

impl DoubleEndedIterator for Run<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Row> {
        self.end = match (self.start < self.end).then_some(self.end)? {
            (index, 0) => (index - 1, self.blocks[index - 1].len() - 1),
            (index, offset) => (index, offset - 1),
        };
        Some(self.blocks[self.end.0][self.end.1])
    }
}

#[cfg(test)]
#[test]
fn undoing_edits_restores_every_block() {
    let (mut rng, mut rows, mut past) =
        (fastrand::Rng::with_seed(1), SortedRows::default(), Vec::new());
    let mut order: Vec<Row> = (0..1500).map(Row::new).collect();
    for phase in 0..4 {
        if phase < 2 {
            rng.shuffle(&mut order)
        } else {
            order.sort_unstable()
        }
        for &row in &order {
            let (before, position) = (rows.blocks.clone(), rows.search(|other| other.cmp(&row)));
            let edit = if phase % 2 == 0 {
                rows.insert(position, row)
            } else {
                rows.remove(position, row).unwrap()
            };
            past.push((before, phase % 2 == 0, edit, row));
        }
    }
    for (before, was_inserted, edit, row) in past.into_iter().rev() {
        if was_inserted {
            rows.undo_insert(edit)
        } else {
            rows.undo_remove(edit, row)
        }
        assert!(rows.blocks == before);
    }
}
