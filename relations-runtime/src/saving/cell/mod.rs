//! One attribute of one object, through serde.

mod adapter;
mod columns;
mod input;
mod reading;
mod tracker;
mod values;

pub(super) use adapter::Adapter;
pub(super) use columns::CellRef;
pub use columns::{LoadColumns, RoundTrip, SaveColumns, SerdeColumns};
pub(crate) use input::Input;
pub use reading::CellReading;
pub use values::{drop_cell, load_cell, load_ids, save_cell, save_ids, skip_cell};
