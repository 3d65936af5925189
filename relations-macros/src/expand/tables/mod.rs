//! What the runtime reads: the static schema, and the struct of columns and caches.

pub mod caches;
pub mod columns;
pub mod defaults;
mod dependencies;
mod entry;
pub mod retired;
pub mod schema;
