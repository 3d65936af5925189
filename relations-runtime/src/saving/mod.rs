//! Saving and loading with serde. `docs/saving.md` defines the format, which can never change
//! without a new number.

mod cell;
mod de;
mod format;
mod ser;

pub(crate) use cell::Input;
pub use cell::{
    CellReading, LoadColumns, RoundTrip, SaveColumns, SerdeColumns, drop_cell, load_cell, load_ids,
    save_cell, save_ids, skip_cell,
};
pub use de::{LoadError, deserialize, load};
pub use format::is_spelled_alike;
pub(crate) use format::{CellDecoder, Descriptor};
pub(crate) use ser::require_readable;
pub use ser::serialize;
