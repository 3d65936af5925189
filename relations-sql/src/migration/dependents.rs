//! Refuses a migration that would lose, break or collide with something that other tools have added
//! to the database. Each error names what is in the way.

use super::transition::Transition;
use super::{postgres, sqlite};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::layout::mentions;

/// Why a table or a column is dropped.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum DropReason {
    /// A migration no longer needs it: it is empty, or its values live on elsewhere. Losing its
    /// grants and comments would be a surprise, so they refuse the migration too.
    Incidental,
    /// The program has called `drop_retired`.
    Asked,
}

/// The names of all columns that a table has in the database, with those of other tools.
pub(super) fn column_names(engine: &mut dyn Engine, table: &str) -> Result<Vec<String>> {
    let query =
        if engine.dialect().is_sqlite() { sqlite::column_names } else { postgres::column_names };
    query(engine, table)
}

/// Fails if another tool has added a table or a column under a name that the migration needs.
pub(super) fn require_free_names(
    engine: &mut dyn Engine,
    transition: &Transition<'_>,
) -> Result<()> {
    let dialect = engine.dialect().clone();
    // SQLite ignores the case of ASCII letters, even in a quoted name.
    let has = |names: &[String], name: &String| {
        names.iter().any(|it| it == name || dialect.is_sqlite() && it.eq_ignore_ascii_case(name))
    };
    let taken = |found: Vec<String>, old: &[String], new: &[String]| {
        found.into_iter().find(|it| !has(old, it) && has(new, it))
    };
    let refusal = |what, name| {
        Error::foreign(format!(
            "another tool has added the {what} `{name}`, whose name the model now needs; rename or drop that first"
        ))
    };
    let [old, new] = [transition.stored, &transition.next]
        .map(|it| Vec::from_iter(it.tables.iter().chain(&it.retired).map(|it| it.name.clone())));
    if let Some(name) = taken(engine.table_names()?, &old, &new) {
        return Err(refusal("table", name));
    }
    for (table, next, _) in transition.kept() {
        let [old, new] = [table, next]
            .map(|it| Vec::from_iter(it.columns.iter().flat_map(|it| it.names(&dialect))));
        if old != new
            && let Some(name) = taken(column_names(engine, &table.name)?, &old, &new)
        {
            return Err(refusal("column", place(&table.name, Some(&name))));
        }
    }
    Ok(())
}

fn place(table: &str, column: Option<&str>) -> String {
    column.map_or(table.to_owned(), |column| format!("{table}.{column}"))
}

/// Fails if dropping a table or a column would lose or break what others have added. The tables in
/// `along` are dropped too.
pub(super) fn require_unused(
    engine: &mut dyn Engine,
    table: &str,
    column: Option<&str>,
    reason: DropReason,
    along: &[&str],
) -> Result<()> {
    let dependents = match engine.dialect().is_sqlite() {
        true => sqlite::dependents(engine, table, column, along)?,
        false => postgres::dependents(engine, table, column, reason == DropReason::Incidental)?,
    };
    match dependents.first() {
        Some(dependent) => Err(Error::foreign(format!(
            "`{}` must be dropped, but has {dependent}; remove that first",
            place(table, column)
        ))),
        None => require_unnamed(engine, table, column),
    }
}

/// Fails if the code of a trigger mentions a name that is about to go. PostgreSQL looks such a name
/// up only when the trigger runs, so it would not object itself.
pub(super) fn require_unnamed(
    engine: &mut dyn Engine,
    table: &str,
    column: Option<&str>,
) -> Result<()> {
    let triggers =
        if engine.dialect().is_sqlite() { Vec::new() } else { postgres::trigger_code(engine)? };
    match triggers.iter().find(|(_, code)| mentions(code, table, column)) {
        Some((name, _)) => Err(Error::foreign(format!(
            "drop `{name}`, which names `{}`: the new tables have no such name",
            place(table, column)
        ))),
        None => Ok(()),
    }
}
