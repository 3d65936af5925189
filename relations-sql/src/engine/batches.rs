//! Statements that work on many rows of a table at once, which saves a round trip for each row.

use super::{Engine, RowSupplier, RowVisitor};
use crate::codec::Value;
use crate::error::Result;
use crate::layout::{Dialect, Table, list};

/// A primary key. Only a join table's has a second column; elsewhere that is 0.
pub(crate) type PrimaryKey = [i64; 2];

/// The primary key of a row whose values start with the key's columns.
pub(crate) fn key_of(table: &Table, row: &[Value<'_>]) -> PrimaryKey {
    [0, 1].map(|it| {
        row.get(it).filter(|_| it < table.key_length()).and_then(Value::integer).unwrap_or(0)
    })
}

const MAX_ROWS: usize = 256;
/// The most parameters in a statement. It is below the limits of both engines.
const MAX_PARAMETERS: usize = 30_000;

/// A `VALUES` table called `v`, made of parameters. Its columns `column1`, `column2` and so on have
/// the types of `columns`.
fn parameters(table: &Table, dialect: &Dialect, columns: &[usize], rows: usize) -> String {
    let cell = |row: usize, (index, &column): (usize, &usize)| {
        let number = row * columns.len() + index + 1;
        match dialect.is_sqlite() {
            true => "?".to_owned(),
            false => format!("${number}::{}", table.type_name(dialect, column)),
        }
    };
    let row = |row| format!("({})", list(columns.iter().enumerate().map(|it| cell(row, it)), ", "));
    format!("(VALUES {}) AS v", list((0..rows).map(row), ", "))
}

/// Splits the keys into batches, and calls `run` with a `WHERE` condition and its parameters for
/// each.
fn for_keys(
    (table, dialect): (&Table, &Dialect),
    keys: &[PrimaryKey],
    mut run: impl FnMut(String, Vec<Value<'static>>) -> Result<()>,
) -> Result<()> {
    let columns: Vec<usize> = (0..table.key_length()).collect();
    keys.chunks(MAX_ROWS).try_for_each(|keys| {
        // The batch is padded with repeated keys, so that there are few different statements to
        // prepare.
        let count = keys.len().next_power_of_two();
        let parts = keys.iter().cycle().take(count).flat_map(|key| &key[..columns.len()]);
        let condition = format!(
            "({}) IN (SELECT * FROM {})",
            table.column_names(columns.iter().copied()),
            parameters(table, dialect, &columns, count)
        );
        run(condition, parts.map(|&it| Value::Integer(it)).collect())
    })
}

/// Reads some columns of the rows with these keys, in any order.
pub(crate) fn select(
    engine: &mut dyn Engine,
    table: &Table,
    columns: &[usize],
    keys: &[PrimaryKey],
    visit: RowVisitor<'_>,
) -> Result<()> {
    let dialect = engine.dialect().clone();
    let start = table.select(&dialect, columns.iter().copied());
    for_keys((table, &dialect), keys, |condition, values| {
        engine.query(&format!("{start} WHERE {condition}"), &values, visit)
    })
}

/// Runs `start`, a statement without a `WHERE`, on the rows with these keys. Returns how many it
/// has changed.
pub(crate) fn execute(
    engine: &mut dyn Engine,
    table: &Table,
    start: &str,
    keys: &[PrimaryKey],
) -> Result<u64> {
    let (dialect, mut count) = (engine.dialect().clone(), 0);
    for_keys((table, &dialect), keys, |condition, values| {
        count += engine.execute(&format!("{start} WHERE {condition}"), &values)?;
        Ok(())
    })?;
    Ok(count)
}

/// Runs a statement for each batch of rows, and returns how many rows have changed. `text` makes
/// the statement from its table of parameters.
fn for_rows(
    engine: &mut dyn Engine,
    (table, columns): (&Table, &[usize]),
    rows: RowSupplier<'_>,
    text: impl Fn(String) -> String,
) -> Result<u64> {
    let most = MAX_ROWS.min(MAX_PARAMETERS / columns.len()).max(1);
    let (mut statement, mut values, mut row) = (String::new(), Vec::new(), Vec::new());
    let mut changed = 0;
    loop {
        let mut count = 0;
        values.clear();
        while count < most && rows(&mut row)? {
            values.append(&mut row);
            count += 1;
        }
        if count > 0 {
            if count < most || statement.is_empty() {
                statement = text(parameters(table, engine.dialect(), columns, count));
            }
            changed += engine.execute(&statement, &values)?;
        }
        if count < most {
            return Ok(changed);
        }
    }
}

/// Updates `columns`. Each of `rows` has their new values, followed by the row's present key.
pub(crate) fn update(
    engine: &mut dyn Engine,
    table: &Table,
    columns: &[usize],
    rows: RowSupplier<'_>,
) -> Result<u64> {
    let targets = table.targets(engine.dialect(), columns.iter().copied()).into_iter();
    let changes = list(targets.map(|(name, number)| format!("{name} = v.column{number}")), ", ");
    let part = |it| format!("t.{} = v.column{}", table.column_name(it), columns.len() + it + 1);
    let name = engine.dialect().table(&table.name);
    let condition = list((0..table.key_length()).map(part), " AND ");
    let all: Vec<usize> = columns.iter().copied().chain(0..table.key_length()).collect();
    for_rows(engine, (table, &all), rows, |values| {
        format!("UPDATE {name} AS t SET {changes} FROM {values} WHERE {condition}")
    })
}

/// Inserts rows, each of which has the values of [`Table::written`].
#[cfg(feature = "postgres")]
pub(super) fn insert(engine: &mut dyn Engine, table: &Table, rows: RowSupplier<'_>) -> Result<u64> {
    let name = engine.dialect().table(&table.name);
    let columns = table.column_names(table.written());
    for_rows(engine, (table, &Vec::from_iter(table.written())), rows, |values| {
        format!("INSERT INTO {name} ({columns}) SELECT * FROM {values}")
    })
}
