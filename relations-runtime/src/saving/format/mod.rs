//! What saving and loading agree on: the format numbers, the keys in a file, how a file describes a
//! member, and values as [`tokens`].
//!
//! Whatever this folder writes is in users' files, so it must stay as it is.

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

/// An object's position among all the objects of a file. A compact file uses it as the id.
pub(crate) type ObjectNumber = u32;

/// The newest format, which adds symmetric links, [`TypeNames`] and a limit on depth. A model is
/// saved in the earliest format that can hold it, so that older releases can open the file.
pub(crate) const FORMAT: u32 = 4;
/// The first format that has the entry `serials`.
pub(crate) const FORMAT_WITH_SERIALS: u32 = 3;
/// The earliest format that is still written. Format 1 is only read.
pub(crate) const BASIC_FORMAT: u32 = 2;

/// The keys of the entries at the top level of a file.
pub(crate) mod entry {
    pub(crate) const FORMAT: &str = "format";
    pub(crate) const MODEL: &str = "model";
    /// The name is chosen to come before `objects` even in a format that sorts its keys, whether
    /// alphabetically or by length.
    pub(crate) const FIELDS: &str = "fields";
    pub(crate) const OBJECTS: &str = "objects";
    pub(crate) const ORDER: &str = "order";
    pub(crate) const SERIALS: &str = "serials";
    /// Its absence shows that a file is cut short. The name is chosen to sort last, and its value
    /// is a map because TOML writes maps after plain values.
    pub(crate) const TRAILER: &str = "trailer";

    /// The keys that a readable file may have.
    pub(crate) const READABLE: [&str; 7] =
        [FORMAT, MODEL, FIELDS, OBJECTS, ORDER, SERIALS, TRAILER];
    /// The elements of a compact file's tuple, in order.
    pub(crate) const COMPACT: [&str; 5] = [FORMAT, MODEL, OBJECTS, ORDER, SERIALS];
}

/// The only key of the trailer.
pub(crate) const COMPLETE: &str = "complete";

/// Separates a member's name from its [`Descriptor`] in a compact file.
pub(crate) const DESCRIBED_AS: &str = ": ";

/// The key of an object's id. It cannot collide with a member, whose name never starts with `$`.
pub(crate) const ID: &str = "$id";
/// The key of the orders of an object's ends.
pub(crate) const ORDER: &str = "$order";
