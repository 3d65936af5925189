//! An index with a cached part. An update only notes which objects may have moved; the next read
//! works out their values, and moves those whose values differ from the copy that it keeps.

use std::sync::{Mutex, OnceLock, PoisonError};

use crate::storage::capacity::fit;
use crate::storage::index::SortedRows;
use crate::storage::opaque_box::OpaqueBox;
use crate::storage::table::Row;

/// `K` is the values of the parts.
pub struct LazyIndex<K>(OpaqueBox<States<K>>);

/// The entries are in `clean` once nothing waits, and until then in `dirty`.
struct States<K> {
    clean: OnceLock<Entries<K>>,
    dirty: Mutex<Entries<K>>,
}

struct Entries<K> {
    rows: SortedRows,
    /// By row: what it was placed by, if it is in `rows`.
    keys: Vec<Option<K>>,
    waiting: Vec<Row>,
    is_waiting: Vec<bool>,
}

impl<K> Default for LazyIndex<K> {
    fn default() -> Self {
        Self(OpaqueBox::new(States { clean: OnceLock::new(), dirty: Mutex::default() }))
    }
}

impl<K> Default for Entries<K> {
    fn default() -> Self {
        let rows = SortedRows::default();
        Self { rows, keys: Vec::new(), waiting: Vec::new(), is_waiting: Vec::new() }
    }
}

/// Such an index, of any type.
pub trait AnyLazyIndex {
    /// Notes that the row's values, or whether it is live, may have changed.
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
        if !std::mem::replace(row.slot_in(&mut entries.is_waiting, || false), true) {
            row.slot_in(&mut entries.keys, || None);
            entries.waiting.push(row);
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
        entries.waiting.retain(is_kept);
        entries.waiting.shrink_to_fit();
        fit(&mut entries.keys, rows);
        fit(&mut entries.is_waiting, rows);
    }
}

impl<K: Ord> LazyIndex<K> {
    /// The rows in order, unless some wait for a read.
    #[inline]
    pub(crate) fn clean(&self) -> Option<&SortedRows> {
        self.0.clean.get().map(|entries| &entries.rows)
    }

    /// The rows in order. `key` is `None` for one that does not belong; if it panics, the row goes
    /// on waiting.
    #[inline]
    pub(crate) fn refresh(&self, key: impl Fn(Row) -> Option<K>) -> &SortedRows {
        let clean = self.0.clean.get_or_init(|| {
            let mut entries = self.0.dirty.lock().unwrap_or_else(PoisonError::into_inner);
            while let Some(&row) = entries.waiting.last() {
                entries.place(row, key(row));
                entries.is_waiting[row.index()] = false;
                entries.waiting.pop();
            }
            std::mem::take(&mut *entries)
        });
        &clean.rows
    }

    /// Whether it holds just the rows that it should, in order. One that waits for a read passes.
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
