//! One attribute of one object, through serde.

mod adapter;
mod columns;
mod reading;
mod tracker;

pub(crate) use adapter::{Adapter, Input};
pub(crate) use columns::CellRef;
pub use columns::{
    LoadColumns, RoundTrip, SaveColumns, SerdeColumns, drop_cell, load_cell, load_ids, save_cell,
    save_ids, skip_cell,
};
pub use reading::CellReading;
