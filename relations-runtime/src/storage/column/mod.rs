//! The values of one attribute, by row.

mod cell;

pub use cell::{Cell, Held, Plain};

use std::any::{Any, TypeId};
use std::collections::VecDeque;
use std::mem;

use super::SCRATCH_CAPACITY;
use super::table::Row;
use crate::storage::capacity::fit;

/// One attribute of every object of a type.
#[derive(Default)]
pub struct Column<C> {
    cells: Vec<C>,
    /// By [`Pile`], the oldest first. Boxed, because a model may have thousands of columns.
    piles: Option<Box<[VecDeque<C>; 3]>>,
}

/// Where a column keeps the values that it no longer shows.
#[derive(Clone, Copy)]
pub enum Pile {
    /// Overwritten: one for each `Set` in the journal or the history.
    Saved,
    /// Rolled back. They wait here so that no destructor runs on a half-restored model.
    Spent,
    /// Undone, and kept for a redo.
    Undone,
}

impl<C: Cell> Column<C> {
    /// Empty columns.
    pub fn group<const N: usize>() -> [Self; N] {
        std::array::from_fn(|_| Self::default())
    }

    /// The value of a `!` attribute.
    #[inline]
    pub fn one(&self, row: Row) -> &C::Value {
        &self.many(row)[0]
    }

    #[inline]
    pub(super) fn optional(&self, row: Row) -> Option<&C::Value> {
        self.many(row).first()
    }

    /// The values of any attribute.
    #[inline]
    pub fn many(&self, row: Row) -> &[C::Value] {
        self.cell(row).values()
    }

    #[inline]
    pub(crate) fn cell(&self, row: Row) -> &C {
        &self.cells[row.index()]
    }

    /// A reserved row can be linked, and so unlinked, before it has any cell.
    #[inline]
    pub(super) fn values_if_any(&self, row: Row) -> &[C::Value] {
        self.cells.get(row.index()).map_or(&[], C::values)
    }

    /// Writes a cell, with no way back.
    #[inline]
    pub fn put(&mut self, row: Row, cell: C) {
        row.put_in(&mut self.cells, cell, C::default);
    }

    #[inline]
    pub(crate) fn cell_mut(&mut self, row: Row) -> &mut C {
        &mut self.cells[row.index()]
    }

    #[inline]
    pub(crate) fn replace(&mut self, row: Row, cell: C) -> C {
        mem::replace(self.cell_mut(row), cell)
    }

    /// Keeps an overwritten value for [`AnyColumn::restore`].
    #[inline]
    pub(crate) fn save(&mut self, old: C) {
        self.pile(Pile::Saved).push_back(old);
    }

    #[inline]
    fn pile(&mut self, pile: Pile) -> &mut VecDeque<C> {
        &mut self.piles.get_or_insert_default()[pile as usize]
    }
}

impl<C: Cell<Value: Clone>> Column<C> {
    /// A clone without the values that only a rollback needs.
    pub(crate) fn duplicate(&self) -> Self {
        Self { cells: self.cells.iter().map(C::duplicate).collect(), piles: None }
    }
}

/// A column of any type.
pub trait AnyColumn: Any {
    /// How many values the row holds.
    fn count(&self, row: Row) -> usize;
    /// Drops the row's values.
    fn vacate(&mut self, row: Row);
    /// Takes the row's value from the top of one pile, and puts the one that it had on another.
    fn restore(&mut self, row: Row, from: Pile, to: Pile);
    /// Moves the row's value to the top of a pile, and leaves the row blank.
    fn move_to_pile(&mut self, row: Row, pile: Pile);
    /// Gives a blank row the value at the top of a pile.
    fn take_from_pile(&mut self, row: Row, pile: Pile);
    /// Drops the value at the bottom of a pile.
    fn drop_oldest(&mut self, pile: Pile);
    /// Of the last saved values, moves to the spent pile each whose entry of `is_needed` is false.
    fn thin_out(&mut self, is_needed: &[bool]);

    /// Keeps room for `rows` rows and no more.
    fn shrink_to_fit(&mut self, rows: usize);
    /// The declared Rust type.
    fn value_type(&self) -> TypeId;
    /// The compiler's name for that type.
    #[cfg(feature = "serde")]
    fn value_type_name(&self) -> &'static str;
    /// One of the values of a row.
    fn value(&self, row: Row, position: usize) -> Option<&dyn Any>;
    /// Gives a new row no values.
    fn put_blank(&mut self, row: Row);
    /// Moves each cell to its entry of `rows`, which has every row once.
    #[cfg(feature = "serde")]
    fn move_cells(&mut self, rows: &[Row]);
    /// Exchanges the row's cell with that of a row in `other`, which is a column of this type.
    #[cfg(feature = "serde")]
    fn swap_cell(&mut self, row: Row, other: &mut dyn Any, other_row: Row);
}

impl<C: Cell> AnyColumn for Column<C> {
    fn count(&self, row: Row) -> usize {
        self.values_if_any(row).len()
    }

    fn vacate(&mut self, row: Row) {
        if mem::needs_drop::<C>() {
            drop(self.cells.get_mut(row.index()).map(mem::take));
        }
    }

    fn restore(&mut self, row: Row, from: Pile, to: Pile) {
        let kept = self.pile(from).pop_back().expect("each `Set` has kept a value");
        let displaced = self.replace(row, kept);
        self.pile(to).push_back(displaced);
    }

    fn thin_out(&mut self, is_needed: &[bool]) {
        let saved = self.pile(Pile::Saved);
        let last = saved.split_off(saved.len() - is_needed.len());
        for (value, &is_needed) in last.into_iter().zip(is_needed) {
            self.pile(if is_needed { Pile::Saved } else { Pile::Spent }).push_back(value);
        }
    }

    fn shrink_to_fit(&mut self, rows: usize) {
        fit(&mut self.cells, rows);
        self.piles.take_if(|piles| piles.iter().all(VecDeque::is_empty));
    }

    fn drop_oldest(&mut self, pile: Pile) {
        let Some(piles) = &mut self.piles else { return };
        let pile = &mut piles[pile as usize];
        pile.pop_front();
        if pile.is_empty() {
            pile.shrink_to(SCRATCH_CAPACITY);
        }
    }

    fn value_type(&self) -> TypeId {
        TypeId::of::<C::Value>()
    }

    #[cfg(feature = "serde")]
    fn value_type_name(&self) -> &'static str {
        std::any::type_name::<C::Value>()
    }

    fn value(&self, row: Row, position: usize) -> Option<&dyn Any> {
        Some(self.values_if_any(row).get(position)?)
    }

    fn put_blank(&mut self, row: Row) {
        self.put(row, C::default());
    }

    #[cfg(feature = "serde")]
    fn move_cells(&mut self, rows: &[Row]) {
        for (cell, &row) in mem::take(&mut self.cells).into_iter().zip(rows) {
            self.put(row, cell);
        }
    }

    fn move_to_pile(&mut self, row: Row, pile: Pile) {
        // An object that was only reserved may have no cell.
        let cell = self.cells.get_mut(row.index()).map(mem::take).unwrap_or_default();
        self.pile(pile).push_back(cell);
    }

    fn take_from_pile(&mut self, row: Row, pile: Pile) {
        let cell = self.pile(pile).pop_back().expect("the value was moved to the pile");
        self.put(row, cell);
    }

    #[cfg(feature = "serde")]
    fn swap_cell(&mut self, row: Row, other: &mut dyn Any, other_row: Row) {
        if let Some(other) = other.downcast_mut::<Self>() {
            mem::swap(self.cell_mut(row), other.cell_mut(other_row));
        }
    }
}
