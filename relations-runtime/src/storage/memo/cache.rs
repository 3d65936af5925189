//! The values of one `#[cached]` member.
//!
//! A read *fills* a cell through a shared reference, so views on many threads can do it. Only an
//! update, which has the model to itself, empties one. A filled cell can therefore be borrowed
//! without a lock.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::old_memo::{DirtyInput, OldMemo};
use super::slot::CacheSlot;
use crate::storage::capacity::{SCRATCH_CAPACITY, fit};
use crate::storage::opaque_box::OpaqueBox;
use crate::storage::table::Row;

/// The row of a query's only cell.
pub const QUERY_ROW: Row = Row::new(0);

/// One cached member of every object of a type.
pub struct Cache<S: CacheSlot>(OpaqueBox<Cells<S>>);

struct Cells<S: CacheSlot> {
    by_row: Vec<MemoCell<S>>,
    /// How many cells are filled or maybe dirty. Threads that race to fill one may both count it,
    /// which only means that updates go on searching a cache that has become empty.
    live: AtomicUsize,
    /// The rows that have been filled or made maybe dirty since they were last taken. `None` unless
    /// the invalidator has asked for this log.
    fills: Option<Mutex<Vec<Row>>>,
    /// Invalidated values wait here, so that no destructor runs in the middle of an update.
    garbage: Vec<S::Stored>,
}

#[derive(Default)]
struct MemoCell<S: CacheSlot> {
    slot: S,
    /// Most values are never invalidated, and have none.
    old_memo: Option<Box<OldMemo<S::Stored>>>,
}

impl<S: CacheSlot> Default for Cache<S> {
    fn default() -> Self {
        let (by_row, live, fills, garbage) = Default::default();
        Self(OpaqueBox::new(Cells { by_row, live, fills, garbage }))
    }
}

impl<S: CacheSlot> Cache<S> {
    /// The values, if they are up to date.
    #[inline(always)]
    pub fn peek(&self, row: Row) -> Option<S::Values<'_>> {
        self.0.by_row.get(row.index())?.slot.get()
    }

    /// The values, evaluated now if need be. This is for a cache that keeps no old memos.
    #[inline(always)]
    pub fn get(&self, row: Row, compute: impl FnOnce() -> S::Stored) -> S::Values<'_> {
        match self.peek(row) {
            Some(values) => values,
            None => self.fill(row, compute(), false),
        }
    }

    /// Fills a cell. No lock is held while a value is evaluated, so several threads may do this at
    /// once. If `is_unchanged`, the value equals the old one, and keeps its version.
    #[inline]
    pub(crate) fn fill(&self, row: Row, value: S::Stored, is_unchanged: bool) -> S::Values<'_> {
        let (cells, cell) = (&*self.0, &self.0.by_row[row.index()]);
        cell.slot.fill(value, || {
            let old_memo = cell.old_memo.as_deref();
            if old_memo.is_none_or(|old_memo| !old_memo.is_maybe_dirty()) {
                cells.live.fetch_add(1, Relaxed);
            }
            old_memo.filter(|_| !is_unchanged).into_iter().for_each(OldMemo::advance);
            if let Some(fills) = &cells.fills {
                log_fill(fills, row);
            }
        })
    }

    #[inline]
    pub(crate) fn old_memo(&self, row: Row) -> Option<&OldMemo<S::Stored>> {
        self.0.by_row.get(row.index())?.old_memo.as_deref()
    }

    /// For a filled cell: a number that has changed whenever its value has.
    #[inline]
    pub fn version(&self, row: Row) -> u32 {
        self.old_memo(row).map_or(0, OldMemo::version)
    }
}

#[inline(never)]
fn log_fill(fills: &Mutex<Vec<Row>>, row: Row) {
    fills.lock().unwrap_or_else(PoisonError::into_inner).push(row);
}

/// The outcome of [`AnyCache::invalidate`].
#[derive(Default)]
pub struct Invalidated {
    /// The version that the cell had, if it was filled.
    pub(crate) version: Option<u32>,
    /// Whether the cache has garbage now, and had none before.
    pub(crate) has_garbage: bool,
}

/// A cache of any type.
pub trait AnyCache {
    /// Whether no cell is filled or maybe dirty, so that no update needs to search for one.
    fn is_empty(&mut self) -> bool;
    /// Starts or stops logging the rows that are filled.
    fn log_fills(&mut self, is_on: bool);
    /// Moves the logged rows to `rows`.
    fn take_fills(&mut self, rows: &mut Vec<Row>);
    /// Gives a new object its cell.
    fn make_room(&mut self, row: Row);
    /// Empties a cell. With a `dirty_input`, its value is only maybe dirty, and may come back. If
    /// `is_compared`, the old value is kept to be compared with the next.
    fn invalidate(
        &mut self,
        row: Row,
        dirty_input: Option<DirtyInput>,
        is_compared: bool,
    ) -> Invalidated;
    /// Drops the values of the cells that were emptied.
    fn drop_garbage(&mut self);
    /// Keeps room for `rows` rows and no more. The others must be empty.
    fn shrink_to_fit(&mut self, rows: usize);
}

impl<S: CacheSlot> AnyCache for Cache<S> {
    #[inline(always)]
    fn is_empty(&mut self) -> bool {
        *self.0.live.get_mut() == 0
    }

    fn log_fills(&mut self, is_on: bool) {
        self.0.fills = is_on.then(|| self.0.fills.take().unwrap_or_default());
    }

    fn take_fills(&mut self, rows: &mut Vec<Row>) {
        if let Some(fills) = &mut self.0.fills {
            rows.append(fills.get_mut().unwrap_or_else(PoisonError::into_inner));
        }
    }

    fn make_room(&mut self, row: Row) {
        row.slot_in(&mut self.0.by_row, MemoCell::default);
    }

    fn shrink_to_fit(&mut self, rows: usize) {
        fit(&mut self.0.by_row, rows);
    }

    #[inline(always)]
    fn invalidate(
        &mut self,
        row: Row,
        dirty_input: Option<DirtyInput>,
        is_compared: bool,
    ) -> Invalidated {
        let Cells { by_row, live, fills, garbage } = &mut *self.0;
        let Some(cell) = by_row.get_mut(row.index()) else { return Invalidated::default() };
        let value = cell.slot.take();
        let (was_filled, had_garbage) = (value.is_some(), !garbage.is_empty());
        let mut discard = |value: Option<S::Stored>| {
            if let Some(value) = value.filter(|_| std::mem::needs_drop::<S::Stored>()) {
                garbage.push(value);
            }
        };
        let old_memo = match was_filled && (is_compared || dirty_input.is_some()) {
            true => Some(cell.old_memo.get_or_insert_default()),
            false => cell.old_memo.as_mut(),
        };
        let was_live = was_filled || old_memo.as_ref().is_some_and(|it| it.is_maybe_dirty());
        let (mut version, mut is_live) = (0, false);
        match old_memo {
            None => discard(value),
            Some(old_memo) => {
                discard(value.and_then(|value| old_memo.begin(value)));
                is_live = old_memo.notify(dirty_input.filter(|_| was_live));
                discard(old_memo.value.take_if(|_| !is_live && !is_compared));
                version = old_memo.version();
            }
        }
        *live.get_mut() -= usize::from(was_live && !is_live);
        // The next search must find a maybe-dirty value again, just as it must a filled one.
        if let Some(fills) = fills.as_ref().filter(|_| is_live) {
            log_fill(fills, row);
        }
        let has_garbage =
            std::mem::needs_drop::<S::Stored>() && !had_garbage && !garbage.is_empty();
        Invalidated { version: was_filled.then_some(version), has_garbage }
    }

    fn drop_garbage(&mut self) {
        self.0.garbage.clear();
        self.0.garbage.shrink_to(SCRATCH_CAPACITY);
    }
}
