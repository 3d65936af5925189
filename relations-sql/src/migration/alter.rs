//! Changes the definitions of the tables, in two phases.
//!
//! [`before_rows`] drops, renames and adds tables and columns, and removes the constraints that
//! could get in the way of the new values. [`after_rows`] adds the constraints that only the new
//! values fulfil. So a new required column starts nullable, is filled, and then becomes `NOT NULL`.

use super::dependents::{
    DropReason, column_names, require_free_names, require_unnamed, require_unused,
};
use super::transition::{TableChange, Transition};
use super::{postgres, sqlite};
use crate::engine::{Engine, random};
use crate::error::{Error, Result};
use crate::layout::{Column, Constraint, Role, Table, quoted};
use crate::system::{grants, watch};

pub(super) fn before_rows(engine: &mut dyn Engine, transition: &Transition<'_>) -> Result<()> {
    require_free_names(engine, transition)?;
    let (dialect, live) = (engine.dialect().clone(), transition.next.tables.len());
    let leaving = transition.tables[live..]
        .iter()
        .filter_map(|it| it.old)
        .chain(transition.dropped.iter().copied());
    watch::remove(engine, &Vec::from_iter(leaving.map(|it| &*it.name)))?;
    for (old, new, change) in transition.kept() {
        let [going, _] = transition.constraints(old, new, change);
        drop_constraints(engine, transition, old, &going)?;
    }
    for table in transition.dropped.iter().filter(|_| !dialect.is_sqlite()) {
        drop_constraints(engine, transition, table, &transition.stored.constraints(table))?;
    }
    drop_tables(engine, &transition.dropped, DropReason::Incidental)?;
    let mut additions = Vec::new();
    for (old, new, change) in transition.kept() {
        change
            .dropped_columns(old)
            .try_for_each(|it| drop_column(engine, old, it, DropReason::Incidental))?;
        additions.extend(alter_columns(engine, transition, (old, new), change)?);
    }
    let tables = transition.kept().map(|(old, new, _)| (old.name.clone(), new.name.clone()));
    for (old, new) in renames(tables) {
        require_unnamed(engine, &old, None)?;
        engine.run_ddl(&format!(
            "ALTER TABLE {} RENAME TO {}",
            dialect.table(&old),
            quoted(&new)
        ))?;
    }
    additions.extend(transition.created().map(|table| transition.next.create(table, &dialect)));
    additions.iter().try_for_each(|it| engine.run_ddl(it))
}

pub(super) fn after_rows(engine: &mut dyn Engine, transition: &Transition<'_>) -> Result<()> {
    let (dialect, next) = (engine.dialect().clone(), &transition.next);
    if !dialect.is_sqlite() {
        // PostgreSQL refuses to alter a table while deferred checks on its rows are pending.
        engine.run_ddl("SET CONSTRAINTS ALL IMMEDIATE")?;
    }
    transition.created().try_for_each(|it| grants::share_with_writers(engine, &it.name))?;
    next.complete(transition.created(), &dialect, random)
        .iter()
        .try_for_each(|it| engine.run_ddl(it))?;
    for (old, new, change) in transition.kept() {
        for (index, column) in new.columns.iter().enumerate().filter(|it| it.1.is_required()) {
            if !change.columns[index]
                .is_some_and(|was| stays_required(engine, (old, was), (new, index)))
            {
                let (table, column) = (dialect.table(&new.name), quoted(&column.name));
                engine
                    .run_ddl(&format!("ALTER TABLE {table} ALTER COLUMN {column} SET NOT NULL"))?;
            }
        }
        let ([_, coming], mut clauses) = (transition.constraints(old, new, change), Vec::new());
        for constraint in &coming {
            match *constraint {
                // In SQLite a new column has had its foreign key from the start. For an old column
                // the table must be rebuilt.
                Constraint::Foreign { column, .. } if dialect.is_sqlite() => {
                    clauses
                        .extend(change.columns[column].and(next.clause(new, constraint, &dialect)));
                }
                _ => engine.run_ddl(&next.add(new, constraint, &dialect, random()))?,
            }
        }
        if !clauses.is_empty() {
            sqlite::rebuild(engine, &new.name, |parts| parts.extend(clauses))?;
        }
    }
    Ok(())
}

fn is_retyped(
    engine: &dyn Engine,
    (old, was): (&Table, usize),
    (new, index): (&Table, usize),
) -> bool {
    old.type_name(engine.dialect(), was) != new.type_name(engine.dialect(), index)
}

/// Whether a column is `NOT NULL` before, during and after the migration.
fn stays_required(
    engine: &dyn Engine,
    (old, was): (&Table, usize),
    (new, index): (&Table, usize),
) -> bool {
    index < new.key_length()
        || old.columns[was].is_required()
            && new.columns[index].is_required()
            && !is_retyped(engine, (old, was), (new, index))
}

fn drop_constraints(
    engine: &mut dyn Engine,
    transition: &Transition<'_>,
    table: &Table,
    constraints: &[Constraint],
) -> Result<()> {
    match engine.dialect().is_sqlite() {
        true => sqlite::drop_constraints(engine, transition.stored, table, constraints),
        false => constraints.iter().try_for_each(|it| postgres::drop_constraint(engine, table, it)),
    }
}

/// Alters the columns that stay, in a table that still has its old name. Returns the statements
/// that add its new columns, which can run only once every table has its new name.
fn alter_columns(
    engine: &mut dyn Engine,
    transition: &Transition<'_>,
    (old, new): (&Table, &Table),
    change: &TableChange<'_>,
) -> Result<Vec<String>> {
    let (dialect, mut names) = (engine.dialect().clone(), Vec::new());
    let alter = format!("ALTER TABLE {}", dialect.table(&old.name));
    let add = |name: &str, definition: &str| {
        format!("ALTER TABLE {} ADD COLUMN {} {definition}", dialect.table(&new.name), quoted(name))
    };
    let mut additions = Vec::new();
    for (was, index) in change.kept_columns() {
        let (before, column, name) = (&old.columns[was], &new.columns[index], old.column_name(was));
        // Another tool may have made an optional column `NOT NULL`, which a retired one cannot
        // stay.
        let is_leaving = column.role == Role::Retired && before.role != Role::Retired;
        let is_read = new.columns[0].role != Role::Retired;
        if is_read
            && (is_leaving
                || before.is_required() && !stays_required(engine, (old, was), (new, index)))
        {
            engine.run_ddl(&format!("{alter} ALTER COLUMN {name} DROP NOT NULL"))?;
        }
        if is_retyped(engine, (old, was), (new, index)) {
            let retype = if dialect.is_sqlite() { sqlite::retype } else { postgres::retype };
            retype(engine, old, was, new.type_name(&dialect, index))?;
        }
        names.push((before.name.clone(), column.name.clone()));
        match (before.digits(&dialect), column.digits(&dialect)) {
            (Some(before), Some(after)) => names.push((before, after)),
            (Some(before), None) => {
                engine.run_ddl(&format!("{alter} DROP COLUMN {}", quoted(&before)))?
            }
            (None, after) => additions.extend(after.map(|it| add(&it, "TEXT"))),
        }
    }
    for (before, after) in renames(names.into_iter()) {
        require_unnamed(engine, &old.name, Some(&before))?;
        engine.run_ddl(&format!(
            "{alter} RENAME COLUMN {} TO {}",
            quoted(&before),
            quoted(&after)
        ))?;
    }
    for (index, column) in
        new.columns.iter().enumerate().filter(|(index, _)| change.columns[*index].is_none())
    {
        let target = transition.next.referred(column).filter(|_| dialect.is_sqlite());
        let references =
            target.map(|it| transition.next.references(it.into(), &dialect)).unwrap_or_default();
        additions.push(add(
            &column.name,
            format!("{} {references}", new.type_name(&dialect, index)).trim_end(),
        ));
        additions.extend(column.digits(&dialect).map(|it| add(&it, "TEXT")));
    }
    Ok(additions)
}

/// Turns pairs of an old and a new name into steps. If one takes another's old name, as in a swap,
/// all go by way of temporary names.
fn renames(names: impl Iterator<Item = (String, String)>) -> Vec<(String, String)> {
    let names: Vec<_> = names.filter(|(old, new)| old != new).collect();
    if names.iter().all(|(old, _)| names.iter().all(|(_, new)| !old.eq_ignore_ascii_case(new))) {
        return names;
    }
    let spare = |index| format!("_relations_renamed_{index}");
    let away = names.iter().enumerate().map(|(index, (old, _))| (old.clone(), spare(index)));
    away.chain(names.iter().enumerate().map(|(index, (_, new))| (spare(index), new.clone())))
        .collect()
}

pub(super) fn drop_column(
    engine: &mut dyn Engine,
    table: &Table,
    column: &Column,
    reason: DropReason,
) -> Result<()> {
    require_unused(engine, &table.name, Some(&column.name), reason, &[])?;
    let dialect = engine.dialect().clone();
    let mut names = column.names(&dialect);
    names.try_for_each(|it| {
        engine.run_ddl(&format!(
            "ALTER TABLE {} DROP COLUMN {}",
            dialect.table(&table.name),
            quoted(&it)
        ))
    })
}

pub(super) fn drop_tables(
    engine: &mut dyn Engine,
    tables: &[&Table],
    reason: DropReason,
) -> Result<()> {
    let dialect = engine.dialect().clone();
    let names = Vec::from_iter(tables.iter().map(|it| &*it.name));
    for table in tables {
        let is_ours = |name: &String| {
            table.columns.iter().flat_map(|it| it.names(&dialect)).any(|it| it == *name)
        };
        if let Some(column) = column_names(engine, &table.name)?.iter().find(|it| !is_ours(it)) {
            return Err(Error::foreign(format!(
                "dropping `{}` would lose its column `{column}`, which is not the model's",
                table.name
            )));
        }
        require_unused(engine, &table.name, None, reason, &names)?;
    }
    names.iter().try_for_each(|it| engine.run_ddl(&format!("DROP TABLE {}", dialect.table(it))))
}
