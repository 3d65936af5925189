//! Writes a model to a serializer.
//!
//! [`numbering`] gives each object its place in the file, and [`file`](mod@file) then writes the
//! objects one by one, without building a copy of the model. Saving refuses a value that would not
//! come back as it is: [`round_trip`] checks that for readable formats, and [`compact`] for the
//! others.

mod compact;
mod file;
mod numbering;
mod round_trip;
mod serials;

pub use file::serialize;
pub(crate) use round_trip::require_readable;
