//! Ids without their types.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use super::row::Row;
use super::tag::ModelTag;
use crate::formatted::from_fn;
use crate::schema::RawSchema;

/// What every typed id wraps: a row, the version of that row, and the tag of the model and type.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct RawId {
    /// They share a word, so that an id is passed in two registers.
    row_and_version: u64,
    pub(crate) tag: ModelTag,
}

impl RawId {
    #[inline]
    pub(crate) fn new(row: Row, version: u32, tag: ModelTag) -> Self {
        Self { row_and_version: (row.index() as u64) << 32 | u64::from(version), tag }
    }

    #[inline]
    pub(crate) fn row(self) -> Row {
        Row::new((self.row_and_version >> 32) as usize)
    }

    #[inline]
    pub(crate) fn version(self) -> u32 {
        self.row_and_version as u32
    }
}

/// Which model issued an id is left out, so that the same steps give the same hashes.
impl Hash for RawId {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.row_and_version);
        state.write_u16(self.tag.type_index());
    }
}

/// The id of an object of any type, as errors and [`Removed`](crate::Removed) report it.
///
/// It compares equal to the typed id of the same object.
#[derive(Clone, Copy)]
pub struct ObjectId {
    pub(crate) raw: RawId,
    pub(crate) schema: &'static RawSchema,
}

impl ObjectId {
    /// The name of the object's own entity or relation, whatever type it was known by.
    #[must_use]
    pub fn type_name(self) -> &'static str {
        self.schema.ty(self.raw.tag.type_index()).name
    }
}

impl PartialEq for ObjectId {
    fn eq(&self, other: &Self) -> bool {
        self.raw == other.raw
    }
}

impl Eq for ObjectId {}

impl PartialOrd for ObjectId {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for ObjectId {
    fn cmp(&self, other: &Self) -> Ordering {
        self.raw.cmp(&other.raw)
    }
}

impl Hash for ObjectId {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.raw.hash(state);
    }
}

impl ObjectId {
    /// Prints it as `BookId(3v1)`, for text that is about one model.
    pub(crate) fn short(self) -> impl fmt::Debug + fmt::Display {
        from_fn(move |f| self.write(f, format_args!("")))
    }

    /// This does not use `debug_tuple`, so that an id stays on one line in the alternate format.
    fn write(self, f: &mut fmt::Formatter<'_>, model: fmt::Arguments<'_>) -> fmt::Result {
        let (row, version) = (self.raw.row().index() + 1, self.raw.version());
        write!(f, "{}Id({row}v{version}{model})", self.type_name())
    }
}

/// Prints it as `BookId(3v1@2)`: the row, its version, and the number of the model that issued the
/// id.
impl fmt::Debug for ObjectId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, format_args!("@{}", self.raw.tag.model_number()))
    }
}
