//! The values of one `#[cached]` member. Reading fills a cell through a shared reference, and only
//! an update, which has the model to itself, empties one.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::old_memo::{DirtyInput, OldMemo};
use crate::storage::capacity::{SCRATCH_CAPACITY, fit};
use crate::storage::column::Cell;
use crate::storage::opaque_box::OpaqueBox;
use crate::storage::table::Row;

/// The row of a query's only cell.
pub const QUERY_ROW: Row = Row::new(0);

/// One cached member of every object of a type.
#[derive(Default)]
pub struct Cache<C>(OpaqueBox<Cells<C>>);

#[derive(Default)]
struct Cells<C> {
    by_row: Vec<Slot<C>>,
    /// How many cells are filled or in dirty_input.
    live: AtomicUsize,
    /// The rows that have been filled or put in dirty_input lately, while the store asks to hear of them.
    fills: Option<Mutex<Vec<Row>>>,
    /// Forgotten values wait here, so that no destructor runs in the middle of an update.
    garbage: Vec<C>,
}

#[derive(Default)]
struct Slot<C> {
    value: OnceLock<C>,
    /// Most values are never garbage, and have none.
    old_memo: Option<Box<OldMemo<C>>>,
}

impl<C: Cell> Cache<C> {
    /// The values, if they are up to date.
    #[inline]
    pub fn peek(&self, row: Row) -> Option<&[C::Value]> {
        self.0.by_row.get(row.index())?.value.get().map(C::values)
    }

    /// The values, worked out now if need be. For a cache that keeps no old_memo.
    #[inline]
    pub fn get(&self, row: Row, compute: impl FnOnce() -> C) -> &[C::Value] {
        self.peek(row).unwrap_or_else(|| self.fill(row, compute(), false))
    }

    /// No lock is held while a value is worked out. If two threads race, the first result stays.
    pub(crate) fn fill(&self, row: Row, value: C, is_unchanged: bool) -> &[C::Value] {
        let first_result = || {
            let old_memo = self.old_memo(row);
            if old_memo.is_none_or(|old_memo| !old_memo.is_maybe_dirty()) {
                self.0.live.fetch_add(1, Relaxed);
            }
            old_memo.filter(|_| !is_unchanged).into_iter().for_each(OldMemo::advance);
            if let Some(fills) = &self.0.fills {
                fills.lock().unwrap_or_else(PoisonError::into_inner).push(row);
            }
            value
        };
        self.0.by_row[row.index()].value.get_or_init(first_result).values()
    }

    #[inline]
    pub(crate) fn old_memo(&self, row: Row) -> Option<&OldMemo<C>> {
        self.0.by_row.get(row.index())?.old_memo.as_deref()
    }

    /// For a filled cell: a number that has changed whenever its value has.
    #[inline]
    pub fn version(&self, row: Row) -> u32 {
        self.old_memo(row).map_or(0, OldMemo::version)
    }
}

/// What has come of [`AnyCache::invalidate`].
#[derive(Default)]
pub struct Invalidated {
    /// The version that the cell had, if it was filled.
    pub(crate) version: Option<u32>,
    /// Whether a value is the first to wait for `drop_garbage`.
    pub(crate) has_garbage: bool,
}

/// A cache of any type.
pub trait AnyCache {
    /// Whether no cell is filled or in dirty_input, so that no update needs to look for one.
    fn is_empty(&mut self) -> bool;
    /// Starts or stops noting which rows are filled.
    fn log_fills(&mut self, is_on: bool);
    /// Moves the noted rows to `rows`.
    fn take_fills(&mut self, rows: &mut Vec<Row>);
    /// Gives a new object its cell.
    fn make_room(&mut self, row: Row);
    /// Empties a cell. With a `dirty_input`, its value may yet come back. If `is_compared`, the value is
    /// kept until the next is known.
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

impl<C: Cell> AnyCache for Cache<C> {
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
        row.slot_in(&mut self.0.by_row, Slot::default);
    }

    fn shrink_to_fit(&mut self, rows: usize) {
        fit(&mut self.0.by_row, rows);
    }

    fn invalidate(
        &mut self,
        row: Row,
        dirty_input: Option<DirtyInput>,
        is_compared: bool,
    ) -> Invalidated {
        let Cells { by_row, live, fills, garbage } = &mut *self.0;
        let Some(slot) = by_row.get_mut(row.index()) else { return Invalidated::default() };
        let value = slot.value.take();
        let (was_filled, had_garbage) = (value.is_some(), !garbage.is_empty());
        let old_memo = match was_filled && (is_compared || dirty_input.is_some()) {
            true => Some(slot.old_memo.get_or_insert_default()),
            false => slot.old_memo.as_mut(),
        };
        let was_live =
            was_filled || old_memo.as_ref().is_some_and(|old_memo| old_memo.is_maybe_dirty());
        let mut discard =
            |value: Option<C>| garbage.extend(value.filter(|_| std::mem::needs_drop::<C>()));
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
        // The next search must find a value in dirty_input again, as it must one that was filled.
        if let Some(fills) = fills.as_mut().filter(|_| is_live) {
            fills.get_mut().unwrap_or_else(PoisonError::into_inner).push(row);
        }
        Invalidated {
            version: was_filled.then_some(version),
            has_garbage: !had_garbage && !garbage.is_empty(),
        }
    }

    fn drop_garbage(&mut self) {
        self.0.garbage.clear();
        self.0.garbage.shrink_to(SCRATCH_CAPACITY);
    }
}
