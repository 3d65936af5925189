//! Statements on many rows of a table at once, which saves a round trip for each row.

use super::{Engine, RowSupplier, RowVisitor, Statement};
use crate::codec::Value;
use crate::error::Result;
use crate::layout::{Dialect, Table, list};

/// A primary key. Only a join table has the second part.
pub(crate) type PrimaryKey = [i64; 2];

/// That of a row which starts with its key's columns.
pub(crate) fn key_of(table: &Table, row: &[Value<'_>]) -> PrimaryKey {
    [0, 1].map(|it| {
        row.get(it).filter(|_| it < table.key_length()).and_then(Value::integer).unwrap_or(0)
    })
}

const MAX_ROWS: usize = 256;
/// Both engines take some more.
const MAX_PARAMETERS: usize = 30_000;

/// A table of parameters, called `v`, whose columns `column1` and so on have the types of `columns`.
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

/// Calls `run` with a condition that some of the keys fulfil, and its parameters, until all have had
/// their turn.
fn for_keys(
    (table, dialect): (&Table, &Dialect),
    keys: &[PrimaryKey],
    mut run: impl FnMut(String, Vec<Value<'static>>) -> Result<()>,
) -> Result<()> {
    let columns: Vec<usize> = (0..table.key_length()).collect();
    keys.chunks(MAX_ROWS).try_for_each(|keys| {
        // Repeating a key does no harm, and leaves few statements to prepare.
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

/// Runs the statement that has this `start` on the rows with these keys, and returns their number.
pub(crate) fn execute(
    engine: &mut dyn Engine,
    table: &Table,
    start: &str,
    keys: &[PrimaryKey],
) -> Result<u64> {
    let (dialect, mut count) = (engine.dialect().clone(), 0);
    for_keys((table, &dialect), keys, |condition, values| {
        count +=
            engine.execute(&Statement { text: format!("{start} WHERE {condition}"), values })?;
        Ok(())
    })?;
    Ok(count)
}

/// `text` makes the statement from its table of parameters. Returns how many rows it has changed.
fn for_rows(
    engine: &mut dyn Engine,
    (table, columns): (&Table, &[usize]),
    rows: RowSupplier<'_>,
    text: impl Fn(String) -> String,
) -> Result<u64> {
    let most = MAX_ROWS.min(MAX_PARAMETERS / columns.len()).max(1);
    let (mut statement, mut row) =
        (Statement { text: String::new(), values: Vec::new() }, Vec::new());
    let mut changed = 0;
    loop {
        let mut count = 0;
        statement.values.clear();
        while count < most && rows(&mut row)? {
            statement.values.append(&mut row);
            count += 1;
        }
        if count > 0 {
            if count < most || statement.text.is_empty() {
                statement.text = text(parameters(table, engine.dialect(), columns, count));
            }
            changed += engine.execute(&statement)?;
        }
        if count < most {
            return Ok(changed);
        }
    }
}

/// Each of `rows` has the values of `columns`, and then the key that the row has now.
pub(crate) fn update(
    engine: &mut dyn Engine,
    table: &Table,
    columns: &[usize],
    rows: RowSupplier<'_>,
) -> Result<u64> {
    let targets = table.targets(engine.dialect(), columns.iter().copied()).into_iter();
    let changes = list(targets.map(|(name, number)| format!("{name} = v.column{number}")), ", ");
    let part = |it| format!("t.{} = v.column{}", table.column_name(it), columns.len() + it + 1);
    let (name, condition) =
        (engine.dialect().table(&table.name), list((0..table.key_length()).map(part), " AND "));
    let all: Vec<usize> = columns.iter().copied().chain(0..table.key_length()).collect();
    for_rows(engine, (table, &all), rows, |values| {
        format!("UPDATE {name} AS t SET {changes} FROM {values} WHERE {condition}")
    })
}

/// Each of `rows` has the values of the columns that are written.
#[cfg(feature = "postgres")]
pub(super) fn insert(engine: &mut dyn Engine, table: &Table, rows: RowSupplier<'_>) -> Result<u64> {
    let (name, columns) =
        (engine.dialect().table(&table.name), table.column_names(table.written()));
    for_rows(engine, (table, &Vec::from_iter(table.written())), rows, |values| {
        format!("INSERT INTO {name} ({columns}) SELECT * FROM {values}")
    })
}
