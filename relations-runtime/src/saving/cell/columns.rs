//! The values of attributes, which are all that saving needs generated code for.

use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserializer, Serialize, Serializer};

use super::adapter::Input;
use super::reading::CellReading;
use crate::saving::format::tokens::{
    Mode, NameSink, Refusal, Sink, TokenReader, tokenize_with_names,
};
use crate::saving::format::{CellDecoder, Item};
use crate::schema::ColumnIndex;
use crate::storage::{Cell, Column, Columns, Held, Plain, Row};

/// The columns of a model that derives either of serde's traits.
pub trait SerdeColumns: Columns {
    /// `None` unless it derives both.
    #[inline]
    fn round_trip(&self) -> Option<&(dyn RoundTrip + 'static)> {
        None
    }
}

/// Columns whose cells can be turned into tokens and back, to see what would become of them.
pub trait RoundTrip {
    /// Gives the tokens and the names of one cell.
    fn tokenize(
        &self,
        at: ColumnIndex,
        row: Row,
        is_readable: bool,
        sink: &mut Sink<'_>,
        names: &mut NameSink<'_>,
    ) -> Result<(), Refusal>;

    /// Columns of the same model, with no rows.
    fn empty(&self) -> Box<dyn RoundTrip>;

    /// Reads tokens into the first row.
    fn read_tokens(
        &mut self,
        at: ColumnIndex,
        decoder: CellDecoder,
        bytes: &[u8],
        is_readable: bool,
        mode: Mode,
    ) -> Result<(), Refusal>;
}

impl<C: SaveColumns + LoadColumns> RoundTrip for C {
    fn tokenize(
        &self,
        at: ColumnIndex,
        row: Row,
        is_readable: bool,
        sink: &mut Sink<'_>,
        names: &mut NameSink<'_>,
    ) -> Result<(), Refusal> {
        tokenize_with_names(&CellRef(self, at, row), is_readable, sink, names)
    }

    fn empty(&self) -> Box<dyn RoundTrip> {
        Box::new(C::default())
    }

    fn read_tokens(
        &mut self,
        at: ColumnIndex,
        decoder: CellDecoder,
        bytes: &[u8],
        is_readable: bool,
        mode: Mode,
    ) -> Result<(), Refusal> {
        let input = Input { is_readable, is_self_describing: true, is_depth_limited: true };
        let reading =
            CellReading::new(CellDecoder { is_tokenized: false, ..decoder }, input, None, false);
        self.load(at, Row::new(0), &reading, &mut TokenReader { bytes, is_readable, mode })
    }
}

/// One cell, as it is written.
pub(crate) struct CellRef<'a, C>(pub(crate) &'a C, pub(crate) ColumnIndex, pub(crate) Row);

impl<C: SaveColumns> Serialize for CellRef<'_, C> {
    #[inline]
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.0.save(self.1, self.2, to)
    }
}

/// The columns of a model that derives `Serialize`.
pub trait SaveColumns: SerdeColumns {
    /// Writes one cell.
    fn save<S: Serializer>(&self, at: ColumnIndex, row: Row, to: S) -> Result<S::Ok, S::Error>;
}

/// The columns of a model that derives `Deserialize`.
#[diagnostic::on_unimplemented(
    message = "this model cannot be loaded",
    note = "add `#[derive(Deserialize)]` to its `model` line"
)]
pub trait LoadColumns: SerdeColumns + Default {
    /// Reads one cell.
    fn load<'de, D: Deserializer<'de>>(
        &mut self,
        at: ColumnIndex,
        row: Row,
        reading: &CellReading<'_>,
        from: D,
    ) -> Result<(), D::Error>;

    /// Reads one cell of a retired attribute, as the type that `reader` stands for.
    fn drop_retired<'de, D: Deserializer<'de>>(
        _reader: u16,
        reading: &CellReading<'_>,
        from: D,
    ) -> Result<(), D::Error> {
        skip_cell(reading, from)
    }
}

/// A cell is saved as a value, an option or a list. The bound is on the declared type.
pub trait SavedCell: Cell {
    fn save<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error>
    where
        Self::Value: Serialize;

    /// Takes one more value, or if it has no room for that, takes it in place of the last.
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

/// Passes over what an older file has for an attribute that is transient now, and may lack serde.
pub fn skip_cell<'de, D: Deserializer<'de>>(
    reading: &CellReading<'_>,
    from: D,
) -> Result<(), D::Error> {
    reading.read(from, &mut |IgnoredAny| {})
}

/// Reads one cell of a retired attribute.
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
        pub trait $name: $bound {}

        #[diagnostic::do_not_recommend]
        impl<T: $bound> $name for T {}
    )*};
}

for_ids! {
    SavedId: SavedValue;
    LoadedId: LoadedValue;
}

/// [`save_cell`] for a type that names an id.
pub fn save_ids<T: SavedId, C: SavedCell<Value = T>, S: Serializer>(
    column: &Column<C>,
    row: Row,
    to: S,
) -> Result<S::Ok, S::Error> {
    save_cell(column, row, to)
}

/// [`load_cell`] for a type that names an id.
pub fn load_ids<'de, T: LoadedId, C: SavedCell<Value = T>, D: Deserializer<'de>>(
    column: &mut Column<C>,
    row: Row,
    reading: &CellReading<'_>,
    from: D,
) -> Result<(), D::Error> {
    load_cell(column, row, reading, from)
}
