//! What a migration reads from PostgreSQL's system catalog, and the alterations that depend on it.

use std::thread;
use std::time::{Duration, Instant};

use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::layout::{Constraint, INDEX, Table, quoted};

/// A subquery for the number of the column `$2` in the table `$1`. It is NULL if `$2` is empty.
const COLUMN: &str =
    "(SELECT attnum FROM pg_attribute WHERE attrelid = to_regclass($1) AND attname = $2::text)";

/// Runs a query with the table as `$1` and `detail` as `$2`.
fn about(engine: &mut dyn Engine, query: &str, table: &str, detail: &str) -> Result<Vec<String>> {
    engine.texts(query, &[&engine.dialect().table(table), detail])
}

pub(super) fn column_names(engine: &mut dyn Engine, table: &str) -> Result<Vec<String>> {
    let query = "SELECT attname::text FROM pg_attribute WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped";
    engine.texts(query, &[&engine.dialect().table(table)])
}

/// Drops one of our constraints, unless another tool has done so. The server has named it, so it is
/// found as the oldest deferred constraint on its columns.
pub(super) fn drop_constraint(
    engine: &mut dyn Engine,
    table: &Table,
    constraint: &Constraint,
) -> Result<()> {
    let (kind, columns) = match constraint {
        Constraint::Unique(columns) => ('u', &columns[..]),
        Constraint::Foreign { column, .. } => ('f', std::slice::from_ref(column)),
        &Constraint::Index(column) => {
            let query = format!(
                "SELECT indexrelid::regclass::text FROM pg_index JOIN pg_class ON oid = indexrelid \
                 WHERE indrelid = to_regclass($1) AND indkey[0] = {COLUMN} AND starts_with(relname, '{INDEX}')"
            );
            let indexes = about(engine, &query, &table.name, &table.columns[column].name)?;
            return indexes.iter().try_for_each(|it| engine.run_ddl(&format!("DROP INDEX {it}")));
        }
    };
    let query = format!(
        "SELECT conname::text FROM pg_constraint WHERE conrelid = to_regclass($1) AND contype = '{kind}' AND condeferred \
         AND (SELECT jsonb_agg(attname ORDER BY array_position(conkey, attnum)) FROM pg_attribute \
              WHERE attrelid = conrelid AND attnum = ANY (conkey)) = $2::jsonb ORDER BY oid LIMIT 1"
    );
    let names: serde_json::Value = columns.iter().map(|&it| &*table.columns[it].name).collect();
    let found = about(engine, &query, &table.name, &names.to_string())?;
    let name = engine.dialect().table(&table.name);
    found.iter().try_for_each(|it| {
        engine.run_ddl(&format!("ALTER TABLE {name} DROP CONSTRAINT {}", quoted(it)))
    })
}

/// A query for the objects that depend on the table `$1`, or on its column `$2`, and pass `filter`.
fn dependents_query(filter: &str) -> String {
    format!(
        "SELECT 'the ' || pg_describe_object(classid, objid, 0) FROM pg_depend WHERE refclassid = 'pg_class'::regclass \
         AND refobjid = to_regclass($1) AND deptype IN ('n', 'a') AND refobjsubid = coalesce({COLUMN}, refobjsubid) AND {filter}"
    )
}

/// Describes each thing that others have set on a table or a column. Our own constraints must have
/// been dropped, or they would be listed too.
pub(super) fn dependents(
    engine: &mut dyn Engine,
    table: &str,
    column: Option<&str>,
    with_comments_and_grants: bool,
) -> Result<Vec<String>> {
    let mut query = dependents_query(
        "(classid, objid) NOT IN (SELECT tableoid, oid FROM pg_constraint WHERE conrelid = refobjid AND contype IN ('p', 'n'))",
    );
    if with_comments_and_grants {
        query += &format!(
            " UNION ALL SELECT 'a comment' FROM pg_description WHERE objoid = to_regclass($1) \
              AND classoid = 'pg_class'::regclass AND objsubid = coalesce({COLUMN}, objsubid) \
              UNION ALL SELECT 'grants' FROM pg_attribute WHERE attrelid = to_regclass($1) \
              AND attnum = coalesce({COLUMN}, attnum) AND cardinality(attacl) > 0 \
              UNION ALL SELECT 'grants' FROM pg_class, aclexplode(relacl) WHERE oid = to_regclass($1) \
              AND $2::text = '' AND grantee <> relowner"
        );
    }
    about(engine, &query, table, column.unwrap_or_default())
}

/// The name and the code of each trigger in the schema that is not ours. The code is its table's
/// name, its function's text and its arguments.
pub(super) fn trigger_code(engine: &mut dyn Engine) -> Result<Vec<(String, String)>> {
    let query = "SELECT tgname::text, relname || ' ' || prosrc || ' ' \
                 || replace(encode(tgargs, 'escape'), chr(92) || '000', ' ') FROM pg_trigger \
                 JOIN pg_proc ON pg_proc.oid = tgfoid JOIN pg_class ON pg_class.oid = tgrelid \
                 JOIN pg_namespace ON pg_namespace.oid = relnamespace \
                 WHERE nspname = $1::text AND NOT tgisinternal AND NOT starts_with(tgname, '_relations_')";
    let schema = engine.dialect().schema().to_owned();
    engine.pairs(query, &[&schema])
}

/// The names of the tables with a foreign key to this one.
pub(super) fn referrers(engine: &mut dyn Engine, table: &str) -> Result<Vec<String>> {
    let query = "SELECT CASE WHEN pg_class.relnamespace = (SELECT relnamespace FROM pg_class WHERE oid = confrelid) \
                 THEN relname::text ELSE conrelid::regclass::text END \
                 FROM pg_constraint JOIN pg_class ON pg_class.oid = conrelid WHERE confrelid = to_regclass($1)";
    engine.texts(query, &[&engine.dialect().table(table)])
}

/// Gives a column another type. If the server cannot convert the values, they become NULL. Either
/// way they are compared with the model afterwards.
pub(super) fn retype(
    engine: &mut dyn Engine,
    table: &Table,
    column: usize,
    type_name: &str,
) -> Result<()> {
    let query = dependents_query(
        "classid IN ('pg_rewrite'::regclass, 'pg_policy'::regclass, 'pg_trigger'::regclass, 'pg_attrdef'::regclass)",
    );
    let name = &*table.columns[column].name;
    if let Some(dependent) = about(engine, &query, &table.name, name)?.first() {
        return Err(Error::foreign(format!(
            "`{}.{name}` must change its type, but has {dependent}; remove that first",
            table.name
        )));
    }
    await_snapshots(engine)?;
    let (table, column) = (engine.dialect().table(&table.name), table.column_name(column));
    let alter = format!("ALTER TABLE {table} ALTER COLUMN {column} TYPE {type_name} USING");
    match engine.run_ddl(&format!("SAVEPOINT retyping; {alter} {column}::text::{type_name}")) {
        Err(Error::Engine(_)) => engine.run_ddl(&format!("ROLLBACK TO retyping; {alter} NULL")),
        outcome => outcome,
    }
}

/// Waits for the transactions that have an older snapshot. Changing a column's type rewrites the
/// table, which would then look empty to them. A transaction that is itself waiting for ours is
/// left out, since waiting for it would be a deadlock.
fn await_snapshots(engine: &mut dyn Engine) -> Result<()> {
    let query = "SELECT virtualxid FROM pg_stat_activity JOIN pg_locks USING (pid) \
                 WHERE datname = current_database() AND usesysid IS NOT NULL AND backend_xmin IS NOT NULL \
                 AND virtualxid = virtualtransaction AND pid <> pg_backend_pid() \
                 AND pg_backend_pid() <> ALL (pg_blocking_pids(pid))";
    let (start, mut open) = (Instant::now(), None::<Vec<String>>);
    loop {
        engine.run_ddl("SELECT pg_stat_clear_snapshot()")?;
        let mut found = engine.texts(query, &[])?;
        found.retain(|it| open.as_ref().is_none_or(|open| open.contains(it)));
        match found.len() {
            0 => return Ok(()),
            _ if start.elapsed() > engine.lock_timeout() => return Err(Error::Busy),
            count if open.is_none() => log::info!("waiting for {count} older transactions to end"),
            _ => {}
        }
        open = Some(found);
        thread::sleep(Duration::from_millis(20));
    }
}
