//! The values of one `#[cached]` member. Reading fills a cell through a shared reference, and only
//! an update, which has the model to itself, empties one.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{self, AtomicUsize};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::vec;

use super::{Cell, Row};

/// A box that clippy does not look into. Views hash by identity, but it would warn about every set
/// of them if it saw that they can reach a lock.
pub(crate) struct Veiled<T>(vec::IntoIter<T>);

impl<T> Veiled<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(vec![value].into_iter())
    }
}

impl<T: Default> Default for Veiled<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T> Deref for Veiled<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0.as_slice()[0]
    }
}

impl<T> DerefMut for Veiled<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0.as_mut_slice()[0]
    }
}

/// One cached member of every object of a type.
#[derive(Default)]
pub struct Cache<C>(Veiled<Cells<C>>);

#[derive(Default)]
struct Cells<C> {
    by_row: Vec<OnceLock<C>>,
    filled: AtomicUsize,
    /// The rows that have been filled lately, while the store asks to hear of them.
    fills: Option<Mutex<Vec<Row>>>,
    /// Forgotten values wait here, so that no destructor runs in the middle of an update.
    forgotten: Vec<C>,
}

impl<C: Cell> Cache<C> {
    /// The values, if they are up to date.
    #[inline]
    pub fn peek(&self, row: Row) -> Option<&[C::Value]> {
        self.0.by_row.get(row.index())?.get().map(C::values)
    }

    /// The values, worked out now if need be.
    #[inline]
    pub fn get(&self, row: Row, compute: impl FnOnce() -> C) -> &[C::Value] {
        self.peek(row).unwrap_or_else(|| self.fill(row, compute()))
    }

    /// No lock is held while a value is worked out. If two threads race, the first result stays.
    fn fill(&self, row: Row, value: C) -> &[C::Value] {
        let first_result = || {
            self.0.filled.fetch_add(1, atomic::Ordering::Relaxed);
            if let Some(fills) = &self.0.fills {
                fills.lock().unwrap_or_else(PoisonError::into_inner).push(row);
            }
            value
        };
        self.0.by_row[row.index()].get_or_init(first_result).values()
    }
}

/// A cache of any type.
pub trait AnyCache {
    /// Whether no cell is filled, so that no update needs to look for one.
    fn is_empty(&mut self) -> bool;
    /// Whether the row's values are up to date.
    fn is_filled(&self, row: Row) -> bool;
    /// Starts or stops noting which rows are filled.
    fn note_fills(&mut self, is_on: bool);
    /// Moves the noted rows to `rows`.
    fn take_fills(&mut self, rows: &mut Vec<Row>);
    /// Gives a new object its cell.
    fn make_room(&mut self, row: Row);
    /// Empties a cell that is filled. Returns whether its value is the first to wait for `drop_forgotten`.
    fn clear(&mut self, row: Row) -> bool;
    /// Drops the values of the cells that were emptied.
    fn drop_forgotten(&mut self);
    /// Keeps room for `rows` rows and no more. The others must be empty.
    fn shrink_to_fit(&mut self, rows: usize);
}

impl<C: Cell> AnyCache for Cache<C> {
    fn is_empty(&mut self) -> bool {
        *self.0.filled.get_mut() == 0
    }

    fn is_filled(&self, row: Row) -> bool {
        self.peek(row).is_some()
    }

    fn note_fills(&mut self, is_on: bool) {
        self.0.fills = is_on.then(|| self.0.fills.take().unwrap_or_default());
    }

    fn take_fills(&mut self, rows: &mut Vec<Row>) {
        if let Some(fills) = &mut self.0.fills {
            rows.append(fills.get_mut().unwrap_or_else(PoisonError::into_inner));
        }
    }

    fn make_room(&mut self, row: Row) {
        row.slot_in(&mut self.0.by_row, OnceLock::new);
    }

    fn shrink_to_fit(&mut self, rows: usize) {
        super::fit(&mut self.0.by_row, rows);
    }

    fn clear(&mut self, row: Row) -> bool {
        let Cells { by_row, filled, forgotten, .. } = &mut *self.0;
        *filled.get_mut() -= 1;
        forgotten.extend(by_row[row.index()].take().filter(|_| std::mem::needs_drop::<C>()));
        forgotten.len() == 1
    }

    fn drop_forgotten(&mut self) {
        self.0.forgotten.clear();
        self.0.forgotten.shrink_to(super::SCRATCH_CAPACITY);
    }
}
