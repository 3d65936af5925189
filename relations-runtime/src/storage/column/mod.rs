//! The values of one attribute, by row, and the old values that a rollback or an undo may need.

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
    /// By [`Stack`], with the oldest value first. They are boxed because a model may have thousands
    /// of columns, most of which never need them.
    stacks: Option<Box<[VecDeque<C>; 3]>>,
}

/// Where a column keeps values that are in no cell. The steps of the journal hold no values, and so
/// need no type: each `Set` step stands for one value on a stack, in the same order.
#[derive(Clone, Copy)]
pub enum Stack {
    /// The values that have been overwritten, for a rollback or an undo.
    Undo,
    /// The values that have been rolled back. They wait here so that no destructor runs while the
    /// model is half restored.
    Garbage,
    /// The values that have been undone, for a redo.
    Redo,
}

impl<C: Cell> Column<C> {
    /// An array of empty columns. The macro puts the columns of one Rust type in one array.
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

    /// The values of a row that may have no cell yet, as a reserved one may not.
    #[inline]
    pub(super) fn values_if_any(&self, row: Row) -> &[C::Value] {
        self.cells.get(row.index()).map_or(&[], C::values)
    }

    /// Writes a cell, and keeps no old value.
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

    /// Puts an overwritten value on the undo stack.
    #[inline]
    pub(crate) fn save(&mut self, old: C) {
        self.stack(Stack::Undo).push_back(old);
    }

    #[inline]
    fn stack(&mut self, stack: Stack) -> &mut VecDeque<C> {
        &mut self.stacks.get_or_insert_default()[stack as usize]
    }
}

impl<C: Cell<Value: Clone>> Column<C> {
    /// A clone without the stacks.
    pub(crate) fn duplicate(&self) -> Self {
        Self { cells: self.cells.iter().map(C::duplicate).collect(), stacks: None }
    }
}

/// A column of any type.
pub trait AnyColumn: Any {
    /// How many values the row holds.
    fn count(&self, row: Row) -> usize;
    /// Drops the row's values.
    fn vacate(&mut self, row: Row);
    /// Takes the row's value from the top of one stack, and puts the one that it had on another.
    fn restore(&mut self, row: Row, from: Stack, to: Stack);
    /// Moves the row's value to the top of a stack, and leaves the row blank.
    fn move_to_stack(&mut self, row: Row, stack: Stack);
    /// Gives a blank row the value at the top of a stack.
    fn take_from_stack(&mut self, row: Row, stack: Stack);
    /// Drops the value at the bottom of a stack.
    fn drop_oldest(&mut self, stack: Stack);
    /// Goes through the newest values of the undo stack, one for each entry of `is_needed`, and
    /// moves those that are not needed to the garbage stack.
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

    fn restore(&mut self, row: Row, from: Stack, to: Stack) {
        let kept = self.stack(from).pop_back().expect("each `Set` has kept a value");
        let displaced = self.replace(row, kept);
        self.stack(to).push_back(displaced);
    }

    fn thin_out(&mut self, is_needed: &[bool]) {
        let saved = self.stack(Stack::Undo);
        let last = saved.split_off(saved.len() - is_needed.len());
        for (value, &is_needed) in last.into_iter().zip(is_needed) {
            self.stack(if is_needed { Stack::Undo } else { Stack::Garbage }).push_back(value);
        }
    }

    fn shrink_to_fit(&mut self, rows: usize) {
        fit(&mut self.cells, rows);
        self.stacks.take_if(|stacks| stacks.iter().all(VecDeque::is_empty));
    }

    fn drop_oldest(&mut self, stack: Stack) {
        let Some(stacks) = &mut self.stacks else { return };
        let stack = &mut stacks[stack as usize];
        stack.pop_front();
        if stack.is_empty() {
            stack.shrink_to(SCRATCH_CAPACITY);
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

    fn move_to_stack(&mut self, row: Row, stack: Stack) {
        // An object that was only reserved may have no cell.
        let cell = self.cells.get_mut(row.index()).map(mem::take).unwrap_or_default();
        self.stack(stack).push_back(cell);
    }

    fn take_from_stack(&mut self, row: Row, stack: Stack) {
        let cell = self.stack(stack).pop_back().expect("the value was moved to the stack");
        self.put(row, cell);
    }

    #[cfg(feature = "serde")]
    fn swap_cell(&mut self, row: Row, other: &mut dyn Any, other_row: Row) {
        if let Some(other) = other.downcast_mut::<Self>() {
            mem::swap(self.cell_mut(row), other.cell_mut(other_row));
        }
    }
}
