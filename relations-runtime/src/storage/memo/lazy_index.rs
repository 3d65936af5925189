//! A lazy index: one with a cached member, whose values an update must not evaluate.
//!
//! In `#[index(score)]` on posts, a like invalidates one post's score, and only marks that post
//! dirty here. The next read of the index evaluates the scores of the dirty posts, and moves those
//! whose score has changed. To find a post's old place, the index keeps a copy of the values that
//! it was sorted by.

use std::sync::{Mutex, OnceLock, PoisonError};

use crate::storage::capacity::fit;
use crate::storage::index::SortedRows;
use crate::storage::opaque_box::OpaqueBox;
use crate::storage::table::Row;

/// `K` is the values of the index's members for one object.
pub struct LazyIndex<K>(OpaqueBox<States<K>>);

/// The entries are in `clean` while no row is dirty, so that reading them takes no lock. Otherwise
/// they are in `dirty`.
struct States<K> {
    clean: OnceLock<Entries<K>>,
    dirty: Mutex<Entries<K>>,
}

struct Entries<K> {
    rows: SortedRows,
    /// By row, the values that it was sorted by, if it is in `rows`.
    keys: Vec<Option<K>>,
    dirty_rows: Vec<Row>,
    is_dirty: Vec<bool>,
}

impl<K> Default for LazyIndex<K> {
    fn default() -> Self {
        Self(OpaqueBox::new(States { clean: OnceLock::new(), dirty: Mutex::default() }))
    }
}

impl<K> Default for Entries<K> {
    fn default() -> Self {
        let rows = SortedRows::default();
        Self { rows, keys: Vec::new(), dirty_rows: Vec::new(), is_dirty: Vec::new() }
    }
}

/// A lazy index of any type.
pub trait AnyLazyIndex {
    /// Marks a row whose values may have changed, or that has become live or stopped being so.
    fn mark_dirty(&mut self, row: Row);
    /// Keeps room for `rows` rows. The others are gone.
    fn shrink_to_fit(&mut self, rows: usize);
}

impl<K> AnyLazyIndex for LazyIndex<K> {
    fn mark_dirty(&mut self, row: Row) {
        let States { clean, dirty } = &mut *self.0;
        let entries = dirty.get_mut().unwrap_or_else(PoisonError::into_inner);
        if let Some(clean) = clean.take() {
            *entries = clean;
        }
        if !std::mem::replace(row.slot_in(&mut entries.is_dirty, || false), true) {
            row.slot_in(&mut entries.keys, || None);
            entries.dirty_rows.push(row);
        }
    }

    fn shrink_to_fit(&mut self, rows: usize) {
        let States { clean, dirty } = &mut *self.0;
        let entries =
            clean.get_mut().unwrap_or(dirty.get_mut().unwrap_or_else(PoisonError::into_inner));
        let (mut kept, is_kept) = (SortedRows::default(), |row: &Row| row.index() < rows);
        for row in entries.rows.all().filter(is_kept) {
            kept.insert(kept.end(), row);
        }
        kept.shrink_to_fit();
        entries.rows = kept;
        entries.dirty_rows.retain(is_kept);
        entries.dirty_rows.shrink_to_fit();
        fit(&mut entries.keys, rows);
        fit(&mut entries.is_dirty, rows);
    }
}

impl<K: Ord> LazyIndex<K> {
    /// The rows in order, unless some are dirty.
    #[inline]
    pub(crate) fn clean(&self) -> Option<&SortedRows> {
        self.0.clean.get().map(|entries| &entries.rows)
    }

    /// Places the dirty rows, and returns all rows in order. `key` is `None` for a row that does
    /// not belong in the index. If it panics, the row stays dirty.
    #[inline]
    pub(crate) fn refresh(&self, key: impl Fn(Row) -> Option<K>) -> &SortedRows {
        let clean = self.0.clean.get_or_init(|| {
            let mut entries = self.0.dirty.lock().unwrap_or_else(PoisonError::into_inner);
            while let Some(&row) = entries.dirty_rows.last() {
                entries.place(row, key(row));
                entries.is_dirty[row.index()] = false;
                entries.dirty_rows.pop();
            }
            std::mem::take(&mut *entries)
        });
        &clean.rows
    }

    /// Whether it holds just the rows that it should, in order. An index with dirty rows passes.
    pub(crate) fn is_right(
        &self,
        live_rows: impl Iterator<Item = Row>,
        key: impl Fn(Row) -> Option<K>,
    ) -> bool {
        self.0.clean.get().is_none_or(|entries| {
            let mut expected: Vec<_> =
                live_rows.filter_map(|row| Some((key(row)?, row.index()))).collect();
            expected.sort_unstable();
            entries.rows.all().map(Row::index).eq(expected.into_iter().map(|(_, row)| row))
        })
    }
}

impl<K: Ord> Entries<K> {
    fn place(&mut self, row: Row, new: Option<K>) {
        if self.keys[row.index()] == new {
            return;
        }
        // A comparison may panic, so the row and its key go out together, and come in together.
        if self.keys[row.index()].is_some() {
            self.rows.remove(self.search(row, &self.keys[row.index()]), row);
            self.keys[row.index()] = None;
        }
        if new.is_some() {
            self.rows.insert(self.search(row, &new), row);
            self.keys[row.index()] = new;
        }
    }

    fn search(&self, row: Row, key: &Option<K>) -> (usize, usize) {
        self.rows
            .search(|other| (&self.keys[other.index()], other.index()).cmp(&(key, row.index())))
    }
}
