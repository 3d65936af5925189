//! What saving and loading agree on.

mod decoder;
mod descriptor;
mod primitive;
mod spelling;
pub(crate) mod tokens;
mod type_names;

pub(crate) use decoder::CellDecoder;
pub(crate) use descriptor::{CellShape, Descriptor};
pub(crate) use primitive::{Item, Primitive};
pub use spelling::is_spelled_alike;
pub(crate) use type_names::{TypeNames, moved_variant};

/// An object's position among all those of a file.
pub(crate) type ObjectNumber = u32;

/// The newest format. A file has the earliest that can say all it must: 2, or one of these.
pub(crate) const FORMAT: u32 = 4;
pub(crate) const FORMAT_WITH_SERIALS: u32 = 3;
pub(crate) const BASIC_FORMAT: u32 = 2;

/// The parts of a file.
pub(crate) mod entry {
    pub(crate) const FORMAT: &str = "format";
    pub(crate) const MODEL: &str = "model";
    /// Comes before `objects` also where keys are sorted, by letter or by length.
    pub(crate) const FIELDS: &str = "fields";
    pub(crate) const OBJECTS: &str = "objects";
    pub(crate) const ORDER: &str = "order";
    pub(crate) const SERIALS: &str = "serials";
    /// Comes last also where keys are sorted, and is a map since TOML writes those last.
    pub(crate) const TRAILER: &str = "trailer";

    pub(crate) const READABLE: [&str; 7] =
        [FORMAT, MODEL, FIELDS, OBJECTS, ORDER, SERIALS, TRAILER];
    pub(crate) const COMPACT: [&str; 5] = [FORMAT, MODEL, OBJECTS, ORDER, SERIALS];
}

/// The one key of the trailer.
pub(crate) const COMPLETE: &str = "complete";

/// Between a member's name and its descriptor, in a compact file.
pub(crate) const DESCRIBED_AS: &str = ": ";

/// No member's name can start with `$`.
pub(crate) const ID: &str = "$id";
pub(crate) const ORDER: &str = "$order";
