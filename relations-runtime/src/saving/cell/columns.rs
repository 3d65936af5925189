//! The traits through which saving and loading reach the columns of a model.

use serde::{Deserializer, Serialize, Serializer};

use super::input::Input;
use super::reading::CellReading;
use super::values::skip_cell;
use crate::saving::format::CellDecoder;
use crate::saving::format::tokens::{Mode, NameSink, Refusal, TokenReader, encode_with_names};
use crate::schema::ColumnIx;
use crate::storage::{Columns, Row};

/// The columns of a model that derives either of serde's traits.
pub trait SerdeColumns: Columns {
    /// `None` unless the model derives both `Serialize` and `Deserialize`.
    #[inline]
    fn round_trip(&self) -> Option<&(dyn RoundTrip + 'static)> {
        None
    }
}

/// Columns whose cells can be turned into tokens and back, to try out what saving or loading would
/// do to a value.
pub trait RoundTrip {
    /// Returns the bytes of the tokens of one cell, and reports the names in it.
    fn tokenize(
        &self,
        at: ColumnIx,
        row: Row,
        is_readable: bool,
        names: &mut NameSink<'_>,
    ) -> Result<Vec<u8>, Refusal>;

    /// Scratch columns of the same model, with no rows.
    fn empty(&self) -> Box<dyn RoundTrip>;

    /// Reads a cell from the bytes of its tokens, into the first row.
    fn read_tokens(
        &mut self,
        at: ColumnIx,
        decoder: CellDecoder,
        bytes: &[u8],
        is_readable: bool,
        mode: Mode,
    ) -> Result<(), Refusal>;
}

impl<C: SaveColumns + LoadColumns> RoundTrip for C {
    fn tokenize(
        &self,
        at: ColumnIx,
        row: Row,
        is_readable: bool,
        names: &mut NameSink<'_>,
    ) -> Result<Vec<u8>, Refusal> {
        encode_with_names(&CellRef(self, at, row), is_readable, names)
    }

    fn empty(&self) -> Box<dyn RoundTrip> {
        Box::new(C::default())
    }

    fn read_tokens(
        &mut self,
        at: ColumnIx,
        decoder: CellDecoder,
        bytes: &[u8],
        is_readable: bool,
        mode: Mode,
    ) -> Result<(), Refusal> {
        let input = Input::self_describing(is_readable);
        let reading =
            CellReading::new(CellDecoder { is_tokenized: false, ..decoder }, input, None, false);
        self.load(at, Row::new(0), &reading, &mut TokenReader { bytes, is_readable, mode })
    }
}

/// Serializes the cell in a given column and row.
pub(crate) struct CellRef<'a, C>(pub(crate) &'a C, pub(crate) ColumnIx, pub(crate) Row);

impl<C: SaveColumns> Serialize for CellRef<'_, C> {
    #[inline]
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.0.save(self.1, self.2, to)
    }
}

/// The columns of a model that derives `Serialize`.
pub trait SaveColumns: SerdeColumns {
    /// Writes one cell.
    fn save<S: Serializer>(&self, at: ColumnIx, row: Row, to: S) -> Result<S::Ok, S::Error>;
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
        at: ColumnIx,
        row: Row,
        reading: &CellReading<'_>,
        from: D,
    ) -> Result<(), D::Error>;

    /// Reads and discards one cell of a retired attribute. `reader` selects the type that the
    /// attribute was declared with.
    fn drop_retired<'de, D: Deserializer<'de>>(
        _reader: u16,
        reading: &CellReading<'_>,
        from: D,
    ) -> Result<(), D::Error> {
        skip_cell(reading, from)
    }
}
