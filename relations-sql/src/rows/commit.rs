//! Writes the rows that one commit has changed.
//!
//! The commit's [`LogRecord`] names objects, attributes and links, and [`ChangedRows`] turns those
//! into rows. Setting an album's title and moving it to another artist gives one `UPDATE` of
//! `title`, `artist_id` and `artist_position`. Deletions come first, then updates, then insertions.
//! That order relies on foreign keys being checked only at the commit.

use std::collections::{BTreeMap, BTreeSet};

use relations_runtime::__private::replication::{Half, Object};

use super::{Encoder, KeyMap, LogRecord, row_error, store};
use crate::codec::Value;
use crate::engine::{Engine, Statement};
use crate::error::Result;
use crate::layout::{Design, Layout, Role, RowAt};

/// From this many new rows on, a table gets them in one bulk insertion.
const MANY_ROWS: usize = 8;

/// The rows that a log record stands for.
#[derive(Default)]
pub(crate) struct ChangedRows {
    deleted: BTreeSet<RowAt>,
    /// Each row has the indexes of its changed columns, sorted.
    updated: BTreeMap<RowAt, Vec<usize>>,
    inserted: BTreeSet<RowAt>,
}

fn row_of((ty, slot): Object) -> RowAt {
    RowAt { table: ty.into(), slots: [slot, 0] }
}

/// The row that stores a link, which must be given in the direction in which it is held.
fn row_with(layout: &Layout, (end, source, target): Half) -> RowAt {
    RowAt {
        table: layout.end(end).table,
        slots: [source, if layout.end(end).is_many { target } else { 0 }],
    }
}

impl ChangedRows {
    pub(crate) fn of(record: &LogRecord, design: &Design) -> Self {
        let (layout, mut changes) = (&design.layout, Self::default());
        changes.deleted.extend(record.removed.iter().flatten().copied().map(row_of));
        changes.inserted.extend(record.created.iter().flatten().map(|it| row_of(it.0)));
        for (location, slot) in record.set_in(design) {
            changes.update(row_of((location.ty, slot)), Some(location.column));
        }
        for (links, is_new) in [(&record.unlinked, false), (&record.linked, true)] {
            for half @ (end, ..) in links.iter().flat_map(|&link| layout.held(link)) {
                let (row, table) = (row_with(layout, half), &layout.tables[layout.end(end).table]);
                if table.joins.is_some() {
                    if is_new { &mut changes.inserted } else { &mut changes.deleted }.insert(row);
                } else {
                    changes.update(row, table.column_of(&Role::Target(end)));
                    changes.update(row, table.column_of(&Role::Position(layout.end(end).opposite)));
                }
            }
        }
        for half @ (end, ..) in record.placed.iter().map(|it| it.0) {
            let row = row_with(
                layout,
                if layout.end(end).is_held { half } else { layout.reversed(half) },
            );
            changes.update(row, layout.tables[row.table].column_of(&Role::Position(end)));
        }
        changes
    }

    fn update(&mut self, row: RowAt, column: Option<usize>) {
        if let Some(column) =
            column.filter(|_| !self.deleted.contains(&row) && !self.inserted.contains(&row))
        {
            let columns = self.updated.entry(row).or_default();
            if let Err(place) = columns.binary_search(&column) {
                columns.insert(place, column);
            }
        }
    }

    /// Writes the rows, and sends the insertion `log` with the last of them. Returns how many rows
    /// of the model's tables its statements have changed.
    pub(crate) fn write(
        &self,
        engine: &mut dyn Engine,
        encoder: &Encoder<'_>,
        keys: &KeyMap,
        log: Option<Statement>,
    ) -> Result<u64> {
        let (tables, dialect) = (&encoder.layout().tables, encoder.dialect());
        let mut writer = Writer { engine, encoder, keys, changes: self, last: None, count: 0 };
        for &row in &self.deleted {
            let table = &tables[row.table];
            writer.send(row, table.delete(dialect), Vec::new(), 0..table.key_length())?;
        }
        if dialect.is_sqlite() {
            writer.write_placeholders()?;
        }
        for (&row, columns) in &self.updated {
            let table = &tables[row.table];
            let all = columns.iter().copied().chain(0..table.key_length());
            writer.send(row, table.update(dialect, columns), Vec::new(), all)?;
        }
        let inserted: Vec<RowAt> = self.inserted.iter().copied().collect();
        inserted.chunk_by(|a, b| a.table == b.table).try_for_each(|rows| writer.insert(rows))?;
        match log {
            Some(log) => writer.flush_with(log),
            None => writer.flush(),
        }
        .map(|()| writer.count)
    }

    /// Whether the rows that were written have the values that they were given, which a trigger may
    /// have replaced.
    pub(crate) fn are_stored(
        &self,
        engine: &mut dyn Engine,
        encoder: &Encoder<'_>,
        keys: &KeyMap,
    ) -> Result<bool> {
        let mut rows: Vec<RowAt> = self.updated.keys().chain(&self.inserted).copied().collect();
        rows.sort_unstable();
        for rows in rows.chunk_by(|a, b| a.table == b.table) {
            let columns = Vec::from_iter(encoder.layout().tables[rows[0].table].known());
            if !encoder.is_stored(engine, keys, rows, &columns)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

struct Writer<'a> {
    engine: &'a mut dyn Engine,
    encoder: &'a Encoder<'a>,
    keys: &'a KeyMap,
    changes: &'a ChangedRows,
    /// The latest statement is held back, so that the log's row can be sent with it.
    last: Option<(RowAt, Statement)>,
    count: u64,
}

impl Writer<'_> {
    /// Queues a statement on one row. Its parameters are `given`, followed by the values of the
    /// row's `columns`.
    fn send(
        &mut self,
        row: RowAt,
        text: String,
        given: Vec<Value<'static>>,
        columns: impl Iterator<Item = usize>,
    ) -> Result<()> {
        let mut values = Vec::new();
        self.encoder.encode(self.keys, row, columns, &mut values)?;
        values.splice(..0, given);
        self.flush()?;
        self.last = Some((row, Statement { text, values }));
        self.count += 1;
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        let Some((row, statement)) = self.last.take() else { return Ok(()) };
        self.engine
            .execute(&statement.text, &statement.values)
            .and_then(|count| self.require_one(row, count))
    }

    fn flush_with(&mut self, log: Statement) -> Result<()> {
        let Some((row, statement)) = self.last.take() else {
            return self.engine.insert(&log.text, &log.values);
        };
        self.engine.execute_with(statement, log).and_then(|count| self.require_one(row, count))
    }

    fn require_one(&self, row: RowAt, count: u64) -> Result<()> {
        if count == 1 {
            return Ok(());
        }
        let problem = match self.changes.inserted.contains(&row) {
            true => "a trigger has skipped this new row",
            false => "a trigger has skipped or removed this row",
        };
        let key = self.encoder.key(self.keys, row).map(Value::Integer);
        Err(row_error(&self.encoder.layout().tables[row.table], &key, problem))
    }

    fn insert(&mut self, rows: &[RowAt]) -> Result<()> {
        let (encoder, table) = (self.encoder, &self.encoder.layout().tables[rows[0].table]);
        if rows.len() < MANY_ROWS {
            let mut send =
                |&row| self.send(row, table.insert(encoder.dialect()), Vec::new(), table.written());
            return rows.iter().try_for_each(&mut send);
        }
        self.flush()?;
        self.count += rows.len() as u64;
        store::insert(self.engine, encoder, self.keys, rows[0].table, rows.iter().copied())
    }

    /// SQLite checks a unique key at each row, which would refuse two rows that swap their values.
    /// So where several rows of a table change such columns, each first gets a placeholder.
    fn write_placeholders(&mut self) -> Result<()> {
        let tables = &self.encoder.layout().tables;
        let keyed = |(&row, columns): (&RowAt, &Vec<usize>)| {
            let mut columns = columns.clone();
            columns.retain(|&it| tables[row.table].is_in_a_constraint(it));
            (!columns.is_empty()).then_some((row, columns))
        };
        let rows: Vec<_> = self.changes.updated.iter().filter_map(keyed).collect();
        for (row, columns) in
            rows.chunk_by(|a, b| a.0.table == b.0.table).filter(|it| it.len() > 1).flatten()
        {
            let given = vec![placeholder(self.encoder.key(self.keys, *row)[0]); columns.len()];
            self.send(
                *row,
                tables[row.table].update(self.encoder.dialect(), columns),
                given,
                0..1,
            )?;
        }
        Ok(())
    }
}

/// A temporary value for a `UNIQUE` column in SQLite, in the row with this primary key. No other
/// row has it.
pub(super) fn placeholder(key: i64) -> Value<'static> {
    Value::Bytes(format!("\0_relations_parked {key}").into_bytes().into())
}
