//! Iterating over the rows at an end.

use std::slice;

use super::btree::Span;
use crate::storage::table::Row;

/// The rows of one lane. A short list is a single slice, and a long one is read a leaf at a time.
#[derive(Clone)]
pub(crate) struct Rows<'a> {
    pub(in crate::storage) run: slice::Iter<'a, Row>,
    pub(in crate::storage) later: Option<Span<'a>>,
}

impl<'a> Rows<'a> {
    #[inline]
    pub(super) fn new((run, later): (&'a [Row], Option<Span<'a>>)) -> Self {
        Self { run: run.iter(), later }
    }
}

impl Iterator for Rows<'_> {
    type Item = Row;

    #[inline]
    fn next(&mut self) -> Option<Row> {
        loop {
            if let Some(&row) = self.run.next() {
                return Some(row);
            }
            *self = Self::new(self.later?.split_first());
        }
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = self.run.len() + self.later.map_or(0, Span::len);
        (len, Some(len))
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<Row> {
        let Some(beyond) = n.checked_sub(self.run.len()) else { return self.run.nth(n).copied() };
        let later = self.later.filter(|later| beyond < later.len());
        *self = Self::new(later.map_or((&[], None), |later| later.skip(beyond)));
        self.next()
    }

    #[inline]
    fn fold<B, F: FnMut(B, Row) -> B>(mut self, mut folded: B, mut combine: F) -> B {
        loop {
            folded = self.run.copied().fold(folded, &mut combine);
            let Some(later) = self.later else { return folded };
            self = Self::new(later.split_first());
        }
    }
}

impl DoubleEndedIterator for Rows<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Row> {
        let Some(later) = self.later else { return self.run.next_back().copied() };
        let (row, rest) = later.split_last();
        self.later = rest;
        Some(row)
    }
}

impl ExactSizeIterator for Rows<'_> {}
