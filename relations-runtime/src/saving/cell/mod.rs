//! Reads and writes one cell: what one attribute holds for one object.
//!
//! Only generated code knows the Rust type of a column. So it implements the traits in [`columns`],
//! by calling one of the functions in [`values`] for each column. Everything else is written once,
//! here. Saving, loading and replication all go through those traits.
//!
//! A cell is read by a [`CellReading`], which converts values that were saved as another type. It
//! wraps the format's deserializer in an [`Adapter`], so that a [`Tracker`](tracker::Tracker) sees
//! everything that the user's type reads.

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
