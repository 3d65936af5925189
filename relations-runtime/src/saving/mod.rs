//! Saves a model to any serde format, and loads it again.
//!
//! `docs/saving.md` defines the saved format, which never changes without a new format number. Each
//! folder imports only from those below it:
//!
//! | Folder | Its job |
//! |---|---|
//! | [`de`] | Reads a file into a new model, also one that an earlier declaration has saved |
//! | [`ser`] | Writes a model |
//! | [`cell`] | Reads and writes one attribute of one object |
//! | [`format`](mod@format) | What saving and loading agree on |
//!
//! These words are used throughout:
//!
//! - A *cell* is what one attribute holds for one object: a value, an option or a list.
//! - A format is *readable* or *compact*, as serde's `is_human_readable` says.
//! - A format is *self-describing* if it writes the kind of each value. Postcard and bincode do
//!   not, and read their bytes as whatever type is asked for.
//! - A *section* of a file lists the objects of one type.
//! - *File order* takes the sections by name, and the objects of each as they are listed.
//! - *Today* means the declaration that is loading a file, as opposed to the one that saved it.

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
