//! Saving and loading with serde. `docs/saving.md` defines the format, which can never change
//! without a new number.

mod assemble;
mod cells;
mod compact;
mod dropped;
mod error;
mod ghosts;
pub(crate) mod guard;
mod intake;
mod labels;
pub(crate) mod layout;
pub(crate) mod losses;
mod names;
mod numbering;
mod perhaps_ids;
mod primitive;
mod read;
mod read_cell;
mod read_object;
mod read_section;
mod reader;
mod reorder;
mod serials;
mod tokens;
mod type_names;
mod watch;
mod write;

pub use cells::{
    LoadColumns, RoundTrip, SaveColumns, SerdeColumns, drop_cell, load_cell, load_ids, save_cell,
    save_ids, skip_cell,
};
pub use error::LoadError;
#[cfg(feature = "json")]
pub(crate) use losses::require_readable_within;
pub use read::{deserialize, load};
pub use read_cell::CellReading;
pub use write::serialize;

/// The newest format. A file has the earliest that can say all it must: 2, or one of these.
const FORMAT: u32 = 4;
const FORMAT_WITH_SERIALS: u32 = 3;
const PLAINEST_FORMAT: u32 = 2;

/// The parts of a file.
mod part {
    pub(super) const FORMAT: &str = "format";
    pub(super) const MODEL: &str = "model";
    /// Comes before `objects` also where keys are sorted, by letter or by length.
    pub(super) const FIELDS: &str = "fields";
    pub(super) const OBJECTS: &str = "objects";
    pub(super) const ORDER: &str = "order";
    pub(super) const SERIALS: &str = "serials";
    /// Comes last also where keys are sorted, and is a map since TOML writes those last.
    pub(super) const TRAILER: &str = "trailer";

    pub(super) const READABLE: [&str; 7] =
        [FORMAT, MODEL, FIELDS, OBJECTS, ORDER, SERIALS, TRAILER];
    pub(super) const COMPACT: [&str; 5] = [FORMAT, MODEL, OBJECTS, ORDER, SERIALS];
}

/// The one key of the trailer.
const COMPLETE: &str = "complete";

/// Between a member's name and its layout, in a compact file.
const DESCRIBED_AS: &str = ": ";

/// No member's name can start with `$`.
const ID: &str = "$id";
const ORDER: &str = "$order";
