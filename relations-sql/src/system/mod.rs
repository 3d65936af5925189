//! This crate's own tables, whose names start with `_relations_`.
//!
//! `metadata` has the stored layout, `log` the recent commits, and `watch` the count of other
//! tools' writes.

mod format_1;
pub(crate) mod grants;
pub(crate) mod log;
pub(crate) mod metadata;
pub(crate) mod watch;

use crate::engine::Engine;
use crate::error::Result;
use crate::layout::Layout;

/// Creates them once the model's tables are filled, and returns the database's new identity.
pub(crate) fn create(engine: &mut dyn Engine, layout: &Layout) -> Result<i64> {
    let identity = metadata::create(engine, layout)?;
    log::create(engine)?;
    watch::create(engine)?;
    watch::install(engine, layout).map(|()| identity)
}

pub(crate) use format_1::convert as convert_format_1;
