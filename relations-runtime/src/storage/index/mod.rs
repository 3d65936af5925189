//! Finding rows by their values: hashed for a key, and sorted for an index.

mod key_table;
pub(crate) mod order;
mod sorted_rows;

pub use key_table::KeyHasher;
pub(crate) use key_table::{KeyEntry, KeyTable};
pub use order::{TotalOrd, float_key};
pub(crate) use order::{is_nan, total};
pub(crate) use sorted_rows::{Edit, Run, SortedRows};
