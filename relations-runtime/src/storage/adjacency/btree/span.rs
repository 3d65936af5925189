//! Reading a long list, a leaf at a time.

use std::ops::Range;

use super::{LEAF, ListKey, LongLists, NodeKey, Place};
use crate::storage::table::Row;

/// One or more rows of one lane, from the start of a leaf on.
#[derive(Clone, Copy)]
pub(in crate::storage) struct Span<'a> {
    lists: &'a LongLists,
    len: u32,
    lane: u16,
    front: NodeKey,
    back: NodeKey,
    /// How many rows have been taken from the end of `back`.
    taken: u16,
}

impl LongLists {
    #[inline]
    pub(in crate::storage) fn span(&self, list: ListKey, lane: usize) -> Span<'_> {
        let list = self.lists[list];
        let (len, lane) = (self.nodes[list.root].count, lane as u16);
        Span { lists: self, len, lane, front: list.first, back: list.last, taken: 0 }
    }
}

impl<'a> Span<'a> {
    #[inline]
    pub(in crate::storage) fn len(self) -> usize {
        self.len as usize
    }

    /// The rows in its first leaf, and the others.
    #[inline]
    pub(in crate::storage) fn split_first(self) -> (&'a [Row], Option<Self>) {
        let leaf = &self.lists.nodes[self.front];
        let run = &leaf.slots[usize::from(self.lane) * LEAF..][..leaf.count.min(self.len) as usize];
        let len = self.len - run.len() as u32;
        (run, (len > 0).then_some(Self { len, front: leaf.next, ..self }))
    }

    #[inline]
    pub(in crate::storage) fn split_last(mut self) -> (Row, Option<Self>) {
        let leaf = &self.lists.nodes[self.back];
        (self.len, self.taken) = (self.len - 1, self.taken + 1);
        let offset = leaf.len() - usize::from(self.taken);
        if offset == 0 {
            (self.back, self.taken) = (leaf.previous, 0);
        }
        (leaf.lane(self.lane.into())[offset], (self.len > 0).then_some(self))
    }

    /// Does a [`split_first`](Self::split_first) after skipping `n` rows. There must be more than
    /// `n`.
    pub(in crate::storage) fn skip(self, n: usize) -> (&'a [Row], Option<Self>) {
        let start = Place { leaf: self.front, offset: 0 };
        let Place { leaf, offset } = if n < self.lists.nodes[self.front].len() {
            Place { offset: n, ..start }
        } else {
            let (root, first) = self.lists.climb(start);
            self.lists.descend(root, first + n)
        };
        let len = self.len - (n - offset) as u32;
        let (run, later) = Self { len, front: leaf, ..self }.split_first();
        (&run[offset..], later)
    }

    /// The positions of its rows in the whole list.
    pub(in crate::storage) fn indexes(self) -> Range<usize> {
        let first = self.lists.index_of(Place { leaf: self.front, offset: 0 });
        first..first + self.len()
    }
}
