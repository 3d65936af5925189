//! Writing the rows that one commit has changed.

use std::collections::{BTreeMap, BTreeSet};

use relations_runtime::__private::TypeIndex;
use relations_runtime::__private::mirroring::{Half, Object};

use super::books::Books;
use super::broken_row;
use super::entry::Entry;
use super::source::Source;
use crate::cells::Value;
use crate::engine::{Engine, Statement};
use crate::error::Result;
use crate::layout::{Design, Layout, Role, RowAt};

/// From this many new rows on, a table takes them as one stream.
const MANY_ROWS: usize = 8;

#[derive(Default)]
struct Changes {
    deleted: BTreeSet<RowAt>,
    /// With the columns, in order.
    updated: BTreeMap<RowAt, Vec<usize>>,
    inserted: BTreeSet<RowAt>,
}

fn row_of((ty, slot): Object) -> RowAt {
    RowAt { table: ty.into(), slots: [slot, 0] }
}

/// The row of a direction that is held.
fn row_with(layout: &Layout, (end, source, target): Half) -> RowAt {
    RowAt {
        table: layout.end(end).table,
        slots: [source, if layout.end(end).is_many { target } else { 0 }],
    }
}

impl Changes {
    fn of(entry: &Entry, source: Source<'_>, design: &Design) -> Self {
        let (layout, tables, mut changes) = (source.layout, source.model.tables(), Self::default());
        let parts = |object: Object| {
            layout
                .ty(object.0)
                .lineage
                .iter()
                .map(move |&ty| row_of((ty, tables.slot_in(object, ty))))
        };
        changes.deleted.extend(entry.removed.iter().copied().flat_map(parts));
        changes.inserted.extend(
            entry.created.iter().filter_map(|it| Some((it.ty, *it.slots.last()?))).flat_map(parts),
        );
        for (home, slot) in
            entry.set.iter().filter_map(|&(it, slot, _)| Some((design.home(it)?, slot)))
        {
            changes.update(row_of((home.ty, slot)), Some(home.column));
        }
        for (links, is_new) in [(&entry.unlinked, false), (&entry.linked, true)] {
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
        for half @ (end, ..) in entry.placed.iter().map(|it| it.half) {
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
}

/// Writes the entry's rows, and `log`, which is an insertion.
pub(crate) fn write(
    engine: &mut dyn Engine,
    source: Source<'_>,
    design: &Design,
    books: &Books,
    entry: &Entry,
    log: Statement,
) -> Result<()> {
    let Changes { deleted, updated, inserted } = Changes::of(entry, source, design);
    let inserted: Vec<RowAt> = inserted.into_iter().collect();
    let mut writer = Writer { engine, source, books, inserted: &inserted, last: None };
    for &row in &deleted {
        let table = &source.layout.tables[row.table];
        writer.send(row, table.delete(source.dialect), Vec::new(), 0..table.key_length())?;
    }
    if !source.dialect.defers_unique() {
        writer.park_keys(&updated)?;
    }
    for (&row, columns) in &updated {
        let table = &source.layout.tables[row.table];
        writer.send(
            row,
            table.update(source.dialect, columns),
            Vec::new(),
            columns.iter().copied().chain(0..table.key_length()),
        )?;
    }

    inserted.chunk_by(|a, b| a.table == b.table).try_for_each(|rows| writer.insert(rows))?;
    match writer.last.take() {
        Some((row, last)) => {
            writer.engine.execute_with(last, log).and_then(|count| writer.require_one(row, count))
        }
        None => writer.engine.insert(&log),
    }
}

struct Writer<'a> {
    engine: &'a mut dyn Engine,
    source: Source<'a>,
    books: &'a Books,
    inserted: &'a [RowAt],
    /// Held back, so that the log's entry can travel with it.
    last: Option<(RowAt, Statement)>,
}

impl Writer<'_> {
    /// Its values are `given`, and then those of the row's `columns`.
    fn send(
        &mut self,
        row: RowAt,
        text: String,
        given: Vec<Value<'static>>,
        columns: impl Iterator<Item = usize>,
    ) -> Result<()> {
        let mut values = Vec::new();
        self.source.fill(self.books, row, columns, &mut values)?;
        values.splice(..0, given);
        self.flush()?;
        self.last = Some((row, Statement { text, values }));
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        let Some((row, statement)) = self.last.take() else { return Ok(()) };
        self.engine.execute(&statement).and_then(|count| self.require_one(row, count))
    }

    fn require_one(&self, row: RowAt, count: u64) -> Result<()> {
        if count == 1 {
            return Ok(());
        }
        let problem = match self.inserted.contains(&row) {
            true => "a trigger has skipped this new row",
            false => "another program has removed this row",
        };
        let (table, mut key) = (&self.source.layout.tables[row.table], Vec::new());
        self.source.fill(self.books, row, 0..table.key_length(), &mut key)?;
        Err(broken_row(table, &key, problem))
    }

    fn insert(&mut self, rows: &[RowAt]) -> Result<()> {
        let (source, table) = (self.source, &self.source.layout.tables[rows[0].table]);
        if rows.len() < MANY_ROWS {
            return rows.iter().try_for_each(|&row| {
                self.send(row, table.insert(source.dialect), Vec::new(), 0..table.columns.len())
            });
        }
        self.flush()?;
        let mut rows = rows.iter();
        self.engine.insert_all(table, &mut |values| {
            rows.next().map_or(Ok(false), |&row| {
                source.fill(self.books, row, 0..table.columns.len(), values).map(|()| true)
            })
        })
    }

    /// Where several rows of a table change their keys, one may take what another has yet to give up.
    /// So each first gets a value that no column would otherwise hold.
    fn park_keys(&mut self, updated: &BTreeMap<RowAt, Vec<usize>>) -> Result<()> {
        let tables = &self.source.layout.tables;
        let keyed = |(&row, columns): (&RowAt, &Vec<usize>)| {
            let columns: Vec<usize> = columns
                .iter()
                .copied()
                .filter(|&it| tables[row.table].is_in_a_constraint(it))
                .collect();
            (!columns.is_empty()).then_some((row, columns))
        };
        let rows: Vec<_> = updated.iter().filter_map(keyed).collect();
        for (row, columns) in
            rows.chunk_by(|a, b| a.0.table == b.0.table).filter(|it| it.len() > 1).flatten()
        {
            let parked = format!(
                "\0_relations_parked {}",
                self.books.key((row.table as TypeIndex, row.slots[0]))
            );
            let given = vec![Value::Bytes(parked.into_bytes().into()); columns.len()];
            self.send(*row, tables[row.table].update(self.source.dialect, columns), given, 0..1)?;
        }
        Ok(())
    }
}
