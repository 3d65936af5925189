//! Between a model and the rows of its tables.

mod commit;
mod difference;
mod key_index;
mod key_map;
mod load;
mod net;
mod positions;
mod record;
mod replay;
mod sequences;
mod source;
mod store;
mod stored_values;
mod unknown_links;

pub(crate) use commit::Changes;
pub(crate) use difference::Difference;
pub(crate) use key_index::KeyIndex;
pub(crate) use key_map::KeyMap;
pub(crate) use load::{Input, Loaded, Slots, load, load_bound};
pub(crate) use net::net;
pub(crate) use positions::spread_all;
pub(crate) use record::Record;
pub(crate) use replay::replay;
pub(crate) use sequences::Sequences;
pub(crate) use source::Source;
pub(crate) use store::{insert_all, store};
pub(crate) use stored_values::Values;
pub(crate) use unknown_links::{release, require_released};

use crate::codec::Value;
use crate::error::Error;
use crate::layout::Table;

/// The error for the row that starts with these values.
pub(crate) fn broken_row(table: &Table, key: &[Value<'_>], problem: impl Into<String>) -> Error {
    let parts = table.columns.iter().zip(key).take(table.key_length());
    let row: Vec<String> =
        parts.map(|(column, value)| format!("{} = {value}", column.name)).collect();
    Error::Row { table: table.name.clone(), row: row.join(", "), problem: problem.into() }
}
