//! Between a model and the rows of its tables.

mod books;
mod commit;
mod entry;
mod load;
mod migration;
mod ranking;
mod source;
mod store;

pub(crate) use books::{Books, Numbers};
pub(crate) use commit::write;
pub(crate) use entry::Entry;
pub(crate) use load::{load, tidy};
pub(crate) use migration::{Migration, replace_tables};
pub(crate) use source::Source;
pub(crate) use store::store;

use crate::cells::Value;
use crate::error::Error;
use crate::layout::Table;

/// The error for the row that starts with these values.
fn broken_row(table: &Table, key: &[Value<'_>], problem: impl Into<String>) -> Error {
    let parts = table.columns.iter().zip(key).take(table.key_length());
    let row: Vec<String> =
        parts.map(|(column, value)| format!("{} = {value}", column.name)).collect();
    Error::Row { table: table.name.clone(), row: row.join(", "), problem: problem.into() }
}
