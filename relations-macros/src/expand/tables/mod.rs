//! What the runtime reads: the schema and the columns.

pub mod columns;
pub mod dependencies;
mod entry;
pub mod retired;
pub mod schema;
