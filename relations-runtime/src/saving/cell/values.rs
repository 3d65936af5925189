//! The functions that generated code calls to save and load the cells of one column.
//!
//! Their bounds are traits of our own, so that a type without serde's traits gets an error message
//! that says what to do.

use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserializer, Serialize, Serializer};

use super::reading::CellReading;
use crate::saving::format::Item;
use crate::storage::{Cell, Column, Held, Plain, Row};

/// A cell that is saved as a bare value, an option or a list.
pub trait SavedCell: Cell {
    fn save<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error>
    where
        Self::Value: Serialize;

    /// Adds a value to a list, or replaces the value of any other cell.
    fn take(&mut self, value: Self::Value);
}

macro_rules! saved_cells {
    ($($cell:ident<T $(: $bound:ident)?>: |$values:ident, $to:ident| $save:expr, $take:expr;)*) => {$(
        impl<T: 'static $(+ $bound)?> SavedCell for $cell<T> {
            #[inline]
            fn save<S: Serializer>(&self, $to: S) -> Result<S::Ok, S::Error>
            where
                T: Serialize,
            {
                let $values = self.values();
                $save
            }

            #[inline]
            fn take(&mut self, value: T) {
                $take(self, value);
            }
        }
    )*};
}

saved_cells! {
    Plain<T: Default>: |values, to| Item(&values[0]).serialize(to), |cell: &mut Self, it| *cell = Plain(it);
    Held<T>: |values, to| Item(&values[0]).serialize(to), |cell: &mut Self, it| *cell = Held::new(it);
    Option<T>: |values, to| values.first().map(Item).serialize(to), Option::replace;
    Vec<T>: |values, to| to.collect_seq(values.iter().map(Item)), Vec::push;
}

/// A type whose values can be saved.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be saved with the model",
    label = "this type must be `Serialize`",
    note = "add `#[derive(serde::Serialize)]` to `{Self}`"
)]
pub trait SavedValue: Serialize {}

#[diagnostic::do_not_recommend]
impl<T: Serialize> SavedValue for T {}

/// A type whose values can be loaded.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be loaded with the model",
    label = "this type must be `Deserialize`, and borrow nothing from the input",
    note = "add `#[derive(serde::Deserialize)]` to `{Self}`"
)]
pub trait LoadedValue: DeserializeOwned {}

#[diagnostic::do_not_recommend]
impl<T: DeserializeOwned> LoadedValue for T {}

/// Writes one cell of a column.
#[inline]
pub fn save_cell<T: SavedValue, C: SavedCell<Value = T>, S: Serializer>(
    column: &Column<C>,
    row: Row,
    to: S,
) -> Result<S::Ok, S::Error> {
    column.cell(row).save(to)
}

/// Reads one cell of a column.
#[inline]
pub fn load_cell<'de, T: LoadedValue, C: SavedCell<Value = T>, D: Deserializer<'de>>(
    column: &mut Column<C>,
    row: Row,
    reading: &CellReading<'_>,
    from: D,
) -> Result<(), D::Error> {
    let mut cell = C::default();
    reading.read(from, &mut |value| SavedCell::take(&mut cell, value))?;
    column.put(row, cell);
    Ok(())
}

/// Skips a cell without knowing its type. That is for an attribute that has become transient, or is
/// retired, and whose type may lack serde's traits.
pub fn skip_cell<'de, D: Deserializer<'de>>(
    reading: &CellReading<'_>,
    from: D,
) -> Result<(), D::Error> {
    reading.read(from, &mut |IgnoredAny| {})
}

/// Reads one cell of a retired attribute as a `T`, and discards it.
pub fn drop_cell<'de, T: LoadedValue, D: Deserializer<'de>>(
    reading: &CellReading<'_>,
    from: D,
) -> Result<(), D::Error> {
    reading.read(from, &mut drop::<T>)
}

macro_rules! for_ids {
    ($($name:ident: $bound:ident;)*) => {$(
        /// A type that names an id, and has been given this trait of serde's all the same.
        #[diagnostic::on_unimplemented(
            message = "`{Self}` cannot be saved or loaded, because ids do not survive saving",
            label = "an id means something only to the model value that issued it",
            note = "link to the object instead, or give it a `#[serial]` and keep that number"
        )]
        /// The bound for a type whose spelling mentions an id. It holds if the type has serde's
        /// trait after all, and otherwise explains why ids cannot be saved.
        pub trait $name: $bound {}

        #[diagnostic::do_not_recommend]
        impl<T: $bound> $name for T {}
    )*};
}

for_ids! {
    SavedId: SavedValue;
    LoadedId: LoadedValue;
}

/// [`save_cell`] for a type whose spelling mentions an id.
pub fn save_ids<T: SavedId, C: SavedCell<Value = T>, S: Serializer>(
    column: &Column<C>,
    row: Row,
    to: S,
) -> Result<S::Ok, S::Error> {
    save_cell(column, row, to)
}

/// [`load_cell`] for a type whose spelling mentions an id.
pub fn load_ids<'de, T: LoadedId, C: SavedCell<Value = T>, D: Deserializer<'de>>(
    column: &mut Column<C>,
    row: Row,
    reading: &CellReading<'_>,
    from: D,
) -> Result<(), D::Error> {
    load_cell(column, row, reading, from)
}
