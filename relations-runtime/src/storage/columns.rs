//! The traits by which the runtime reaches a model's columns without knowing their types.
//!
//! The macro implements [`Columns`] for its struct of columns. Each other trait is one thing that
//! can be done with a column if its values allow it, such as hashing or printing.

use std::any::Any;
use std::cmp::Ordering;
use std::fmt::Debug;
use std::hash::Hash;

use super::column::{AnyColumn, Cell, Column, Plain};
use super::index::KeyHasher;
use super::memo::{AnyAggregate, AnyCache, AnyLazyIndex};
use super::table::Row;
use crate::schema::{AttributeIx, CacheIx, ColumnIx, KeyIx};

/// A column that can be a member of a key.
pub trait KeyColumn {
    /// Hashes the row's value, or returns `None` if it has none.
    fn hash(&self, row: Row, hasher: &mut KeyHasher) -> Option<()>;
    /// Hashes a value of the column's type, as [`hash`](Self::hash) would in a row.
    fn hash_value(&self, value: &dyn Any, hasher: &mut KeyHasher) -> Option<()>;
    /// Whether two rows hold equal values.
    fn equal(&self, a: Row, b: Row) -> bool;
}

impl<C: Cell<Value: Hash + Eq>> KeyColumn for Column<C> {
    fn hash(&self, row: Row, hasher: &mut KeyHasher) -> Option<()> {
        self.values_if_any(row).first().map(|value| value.hash(hasher))
    }

    fn hash_value(&self, value: &dyn Any, hasher: &mut KeyHasher) -> Option<()> {
        value.downcast_ref::<C::Value>().map(|value| value.hash(hasher))
    }

    fn equal(&self, a: Row, b: Row) -> bool {
        self.optional(a) == self.optional(b)
    }
}

/// A column that can be a member of an index.
pub trait OrderColumn {
    /// The order of the values in two rows that each have one.
    fn compare(&self, a: Row, b: Row) -> Ordering;
    /// The order of a row's value and `value`, which has the same type.
    fn compare_with(&self, row: Row, value: &dyn Any) -> Ordering;
}

impl<C: Cell<Value: PartialOrd>> OrderColumn for Column<C> {
    fn compare(&self, a: Row, b: Row) -> Ordering {
        super::index::order::total(self.one(a), self.one(b))
    }

    fn compare_with(&self, row: Row, value: &dyn Any) -> Ordering {
        super::index::order::total(&Some(self.one(row)), &value.downcast_ref())
    }
}

/// A column whose values a cached look-up compares with those of another.
pub trait MatchColumn {
    /// Whether the row has `value`, which has the same type.
    fn holds(&self, row: Row, value: &dyn Any) -> bool;
}

impl<C: Cell<Value: PartialEq>> MatchColumn for Column<C> {
    fn holds(&self, row: Row, value: &dyn Any) -> bool {
        value.downcast_ref().is_some_and(|value| self.many(row).contains(value))
    }
}

/// A column whose values can be printed.
pub trait DebugColumn {
    /// One of the values of a row.
    fn value(&self, row: Row, index: usize) -> Option<&dyn Debug>;
}

impl<C: Cell<Value: Debug>> DebugColumn for Column<C> {
    fn value(&self, row: Row, index: usize) -> Option<&dyn Debug> {
        Some(self.many(row).get(index)?)
    }
}

/// A column whose values can be cloned. Each pair is a row to read, and a new row to write.
pub trait CopyColumn {
    /// Copies cells within this column.
    fn copy_within(&mut self, rows: &[(Row, Row)]);

    /// Copies from a column that has the same type of values, and no more in a row than a cell here
    /// can hold.
    fn copy_from(&mut self, other: &dyn AnyColumn, rows: &[(Row, Row)]);
}

impl<C: Cell<Value: Clone>> CopyColumn for Column<C> {
    fn copy_within(&mut self, rows: &[(Row, Row)]) {
        rows.iter().for_each(|&(from, to)| self.put(to, self.cell(from).duplicate()));
    }

    fn copy_from(&mut self, other: &dyn AnyColumn, rows: &[(Row, Row)]) {
        for &(from, to) in rows {
            let values = (0..).map_while(|position| other.value(from, position)?.downcast_ref());
            self.put(to, C::from_values(values.cloned()));
        }
    }
}

/// The column of a `#[serial]` attribute.
pub trait SerialColumn {
    /// The row's number.
    fn number(&self, row: Row) -> u128;
    /// The greatest number that fits.
    fn most(&self) -> u128;
    /// Writes a number, without keeping the old one, and returns whether it fits.
    fn put_number(&mut self, row: Row, number: u128) -> bool;
}

/// An unsigned integer.
pub trait SerialValue: Copy + Default + TryFrom<u128> + TryInto<u128> + 'static {
    /// The same number, in the widest type.
    fn widened(self) -> u128 {
        self.try_into().unwrap_or(u128::MAX)
    }
}

impl<T: Copy + Default + TryFrom<u128> + TryInto<u128> + 'static> SerialValue for T {}

impl<T: SerialValue> SerialColumn for Column<Plain<T>> {
    fn number(&self, row: Row) -> u128 {
        self.one(row).widened()
    }

    fn most(&self) -> u128 {
        u128::MAX >> (u128::BITS as usize - 8 * size_of::<T>())
    }

    fn put_number(&mut self, row: Row, number: u128) -> bool {
        T::try_from(number).map(|number| self.put(row, Plain(number))).is_ok()
    }
}

/// The columns of a model whose attributes are all `Clone`.
pub trait CopyColumns: Columns {
    /// A column, to copy into. It is `None` only for a position that is not in the schema.
    fn copy_column(&mut self, at: ColumnIx) -> Option<&mut dyn CopyColumn>;
}

/// All columns and caches of a model. The columns of one Rust type form a *group*, and a method
/// that needs a trait of that type gives `None` for a group that the model does not use in that
/// way.
pub trait Columns: 'static {
    /// A column. It is `None` only for a position that is not in the schema.
    fn column(&self, at: ColumnIx) -> Option<&dyn AnyColumn>;
    /// A column, to update.
    fn column_mut(&mut self, at: ColumnIx) -> Option<&mut dyn AnyColumn>;
    /// A column whose group has a member of a key.
    fn key_column(&self, at: ColumnIx) -> Option<&dyn KeyColumn>;
    /// A column whose group has a member of an index.
    fn order_column(&self, at: ColumnIx) -> Option<&dyn OrderColumn>;
    /// A column whose group is compared by a cached look-up.
    fn match_column(&self, _: ColumnIx) -> Option<&dyn MatchColumn> {
        None
    }
    /// A cache. It is `None` only for a position that is not in the schema.
    fn cache_mut(&mut self, _: CacheIx) -> Option<&mut dyn AnyCache> {
        None
    }
    /// The incremental aggregate that has this cache for its terms, if any.
    fn aggregate_mut(&mut self, _: CacheIx) -> Option<&mut dyn AnyAggregate> {
        None
    }
    /// An index, if it is a lazy one.
    fn lazy_index_mut(&mut self, _: KeyIx) -> Option<&mut dyn AnyLazyIndex> {
        None
    }
    /// A column whose group has a `#[serial]` attribute.
    fn serial_column(&mut self, _: ColumnIx) -> Option<&mut dyn SerialColumn> {
        None
    }
    /// Writes the attribute's `#[default]`, and returns whether it has one.
    fn put_default(&mut self, _: AttributeIx, _: Row) -> bool {
        false
    }

    /// A column whose values are known to be `Debug`.
    fn debug_column(&self, at: ColumnIx) -> Option<&dyn DebugColumn>;
}
