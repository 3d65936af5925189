//! From a model to a serializer.

mod compact;
mod file;
mod numbering;
mod round_trip;

pub use file::serialize;
pub(crate) use round_trip::require_readable;
