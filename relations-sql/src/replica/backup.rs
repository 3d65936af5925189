//! Copies one state of a database to a new one, while others go on writing.

use crate::codec::Value;
use crate::engine::{self, Engine, OpenOptions, RollbackGuard};
use crate::error::{Error, Result};
use crate::layout::{Layout, Names, Table};
use crate::system::log::{self, CommitId};
use crate::system::metadata::{self, MODEL};
use crate::system::{self, grants, watch};

/// About how many bytes of rows are held at a time.
const BUFFER: usize = 4 << 20;

pub(crate) fn backup(source: &mut dyn Engine, url: &str) -> Result<()> {
    let mut target = engine::connect(url, &OpenOptions::default())?;
    if metadata::exists(&mut *target)? {
        return Err(Error::Exists);
    }
    if let Some(path) = target.file().filter(|_| source.dialect().is_sqlite()) {
        // SQLite's `VACUUM INTO` copies the tables of other tools too. It refuses a file that is
        // not empty.
        drop(target);
        source.query_autocommit("PRAGMA schema_version")?;
        return source.execute("VACUUM INTO $1", &[Value::Text(path.into())]).map(drop);
    }
    let (source, target) = (RollbackGuard(source), RollbackGuard(&mut *target));
    if metadata::lock(target.0)? {
        return Err(Error::Exists);
    }
    source.0.begin_read(MODEL)?;
    let (stored, dialect) = (metadata::read(source.0)?.layout, target.0.dialect().clone());
    // This fails if a restore has yet to fill the tables.
    watch::inspect(source.0, &stored)?;
    let layout = with_names_of_at_most(&stored, dialect.max_name_bytes());
    for (from, to) in
        stored.tables.iter().chain(&stored.retired).zip(layout.tables.iter().chain(&layout.retired))
    {
        ::log::info!("backing up the table `{}`", from.name);
        target.0.run_ddl(&layout.create(to, &dialect))?;
        copy_rows((source.0, from), (target.0, &to.with_all_written()))?;
    }
    layout.retired.iter().try_for_each(|it| grants::make_private(target.0, &it.name))?;
    let mut indexes = 0..;
    let statements =
        layout.complete(layout.tables.iter(), &dialect, || indexes.next().unwrap_or(0));
    statements.iter().try_for_each(|it| target.0.run_ddl(it))?;
    system::create(target.0, &layout)?;
    metadata::former_layouts(source.0)?
        .iter()
        .try_for_each(|it| metadata::add_former(target.0, it))?;
    let sequences = log::head(source.0)?.sequences;
    watch::inspect(target.0, &layout)?
        .commit_for_reload(target.0, CommitId::default(), &sequences)
        .map(drop)
}

/// Shortens the names that are too long for the target's engine.
fn with_names_of_at_most(stored: &Layout, bytes: usize) -> Layout {
    let (mut layout, mut tables) = (stored.clone(), Names::of_tables(bytes));
    for table in layout.tables.iter_mut().chain(&mut layout.retired) {
        let mut columns = Names::of_columns(bytes);
        table.name = tables.claim(&table.name);
        table.columns.iter_mut().for_each(|it| it.name = columns.claim(&it.name));
    }
    layout
}

fn copy_rows(
    (source, from): (&mut dyn Engine, &Table),
    (target, to): (&mut dyn Engine, &Table),
) -> Result<()> {
    let mut flush = |rows: &mut Vec<Vec<Value<'static>>>| {
        let mut rows = rows.drain(..);
        target.insert_all(to, &mut |row| Ok(rows.next().map(|it| *row = it).is_some()))
    };
    let (mut rows, mut bytes) = (Vec::new(), 0);
    source.query(&from.select(source.dialect(), 0..from.columns.len()), &[], &mut |row| {
        let cells = row.iter().zip(&from.columns);
        rows.push(
            cells
                .map(|(it, column)| {
                    it.number_in_blob(column.sql_type.kind)
                        .unwrap_or_else(|| it.clone().into_owned())
                })
                .collect(),
        );
        bytes += size_of_val(row)
            + row
                .iter()
                .filter_map(|it| it.text().map(str::as_bytes).or(it.bytes()))
                .map(<[u8]>::len)
                .sum::<usize>();
        if bytes < BUFFER {
            return Ok(());
        }
        bytes = 0;
        flush(&mut rows)
    })?;
    flush(&mut rows)
}
