//! Drops the tables and columns in which migrations have kept retired values.

use super::alter;
use super::dependents::DropReason;
use crate::engine::Engine;
use crate::error::Result;
use crate::layout::{Layout, Role, Table};
use crate::system::metadata;

/// Drops them, takes them out of `layout`, and returns whether there were any. It needs the write
/// lock.
pub(crate) fn drop_retired(engine: &mut dyn Engine, layout: &mut Layout) -> Result<bool> {
    if layout.retired.is_empty() && !layout.tables.iter().any(Table::has_retired_columns) {
        return Ok(false);
    }
    metadata::exclude_readers(engine)?;
    for table in &mut layout.tables {
        for column in table.columns.iter().filter(|it| it.role == Role::Retired) {
            log::info!("dropping the retired column `{}.{}`", table.name, column.name);
            alter::drop_column(engine, table, column, DropReason::Asked)?;
        }
        table.columns.truncate(table.written().len());
    }
    let tables = std::mem::take(&mut layout.retired);
    tables.iter().for_each(|it| log::info!("dropping the retired table `{}`", it.name));
    alter::drop_tables(engine, &Vec::from_iter(&tables), DropReason::Asked)?;
    metadata::write(engine, layout).map(|()| true)
}
