//! Moves data between a model and the rows of its tables.
//!
//! Every process has each object in the same row of memory, its *slot*, which the column `_slot`
//! stores. A [`KeyMap`] leads from slots to primary keys and positions, and an [`Encoder`] gives
//! the values of a row.
//!
//! | Direction | A whole model | One commit |
//! |---|---|---|
//! | To the tables | `store`, `difference` | `log_record`, `commit` |
//! | From the tables | `load` | `net`, `stored_values`, `replay` |

mod commit;
mod difference;
mod encoder;
mod key_lookup;
mod key_map;
mod load;
mod log_record;
mod net;
mod positions;
mod replay;
mod sequences;
mod store;
mod stored_values;
mod unknown_links;

pub(crate) use commit::ChangedRows;
pub(crate) use difference::Difference;
pub(crate) use encoder::Encoder;
pub(crate) use key_lookup::KeyLookup;
pub(crate) use key_map::KeyMap;
pub(crate) use load::{Input, Loaded, Slots, load, load_bound};
pub(crate) use log_record::LogRecord;
pub(crate) use net::net;
pub(crate) use positions::spread_all;
pub(crate) use replay::replay;
pub(crate) use sequences::Sequences;
pub(crate) use store::{insert_all, store};
pub(crate) use stored_values::StoredValues;
pub(crate) use unknown_links::{break_unknown_links, require_no_unknown_links};

use crate::codec::Value;
use crate::error::Error;
use crate::layout::Table;

/// An error about the row whose values start with `key`.
pub(crate) fn row_error(table: &Table, key: &[Value<'_>], problem: impl Into<String>) -> Error {
    let parts = table.columns.iter().zip(key).take(table.key_length());
    let row: Vec<String> =
        parts.map(|(column, value)| format!("{} = {value}", column.name)).collect();
    Error::Row { table: table.name.clone(), row: row.join(", "), problem: problem.into() }
}
