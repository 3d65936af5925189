//! What the runtime reads: the schema and the columns.

pub mod caches;
pub mod columns;
pub mod defaults;
mod dependencies;
mod entry;
pub mod retired;
pub mod schema;
