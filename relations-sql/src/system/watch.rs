//! Detects *external writes*, which are those of other tools.
//!
//! Each of the model's tables has triggers that count such writes in a table of ours, so an
//! `UPDATE` in `psql` raises the count. In PostgreSQL the trigger first waits at our write lock, so
//! that no tool writes during one of our transactions. A tool can get round the triggers by
//! changing the tables themselves, as a restore does, and that shows in a digest of the engine's
//! system catalog. Every transaction starts by reading the count and the digest, and if either has
//! changed, the model is reloaded.

use hashbrown::HashSet;

use super::log::{self, CommitId, LOG};
use crate::codec::Value;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::layout::{Dialect, Layout, Table, list, quoted};
use crate::rows::Sequences;

/// The table that counts external writes. In PostgreSQL the trigger and its function have this name
/// too.
pub(super) const OUTSIDE: &str = "_relations_outside";
const DIGEST: &str = "_relations_digest";

/// A summary of the database's state, which one query reads. If it is unchanged, so are the model's
/// tables.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Head {
    /// The last commit in the log.
    pub(crate) commit_id: CommitId,
    /// How often other tools have written since that commit.
    pub(crate) external_writes: i64,
    /// A number that changes when a table is replaced, or its triggers change.
    pub(crate) digest: i64,
}

impl Head {
    /// Reads the row of a [`Watch::head_query`].
    fn of(row: &[i64]) -> Result<Self> {
        let (commit_id, &[external_writes, digest]) =
            row.split_last_chunk().ok_or_else(log::damaged)?;
        Ok(Self { commit_id: CommitId::of(commit_id)?, external_writes, digest })
    }
}

/// The triggers that a database was found to have, and the query that reads its [`Head`].
pub(crate) struct Watch {
    head_query: String,
    /// Whether all our triggers are there.
    is_complete: bool,
    /// Whether other tools have added triggers, or cascading foreign keys that may fire some. Those
    /// may write during our transactions.
    has_other_triggers: bool,
}

impl Watch {
    pub(crate) fn is_complete(&self) -> bool {
        self.is_complete
    }

    pub(crate) fn has_other_triggers(&self) -> bool {
        self.has_other_triggers
    }

    /// Reads the head outside a transaction.
    pub(crate) fn poll(&self, engine: &mut dyn Engine) -> Result<Head> {
        Head::of(&engine.query_autocommit(&self.head_query)?)
    }

    /// Starts a transaction with the write lock, and reads the head.
    pub(crate) fn lock(&self, engine: &mut dyn Engine) -> Result<Head> {
        Head::of(&engine.begin_write(&self.head_query)?)
    }

    /// Reads the head within a transaction.
    pub(crate) fn head(&self, engine: &mut dyn Engine) -> Result<Head> {
        Head::of(&engine.integers(&self.head_query)?)
    }

    /// Logs a commit without a record, so that every other process reloads, and commits it.
    pub(crate) fn commit_for_reload(
        &self,
        engine: &mut dyn Engine,
        last: CommitId,
        sequences: &Sequences,
    ) -> Result<Head> {
        clear(engine)?;
        let (_, statement) = log::next(engine, last, sequences, None)?;
        engine.insert(&statement.text, &statement.values)?;
        let head = self.head(engine)?;
        engine.commit().map(|()| head).map_err(|failure| match failure.error {
            Error::Engine(cause) if failure.is_in_doubt => Error::Unsettled(cause),
            error => error,
        })
    }
}

pub(super) fn create(engine: &mut dyn Engine) -> Result<()> {
    let table = engine.dialect().table(OUTSIDE);
    engine.run_ddl(&match engine.dialect().is_sqlite() {
        true => format!("CREATE TABLE {table} (writes INTEGER NOT NULL); INSERT INTO {table} VALUES (0)"),
        // Each writing transaction adds a row of its own, so that two tools need not wait for each
        // other.
        false => format!("CREATE TABLE {table} (writer bigint, started timestamptz, PRIMARY KEY (writer, started))"),
    })
}

/// Sets the count back to 0.
pub(crate) fn clear(engine: &mut dyn Engine) -> Result<()> {
    let table = engine.dialect().table(OUTSIDE);
    let text = match engine.dialect().is_sqlite() {
        true => format!("UPDATE {table} SET writes = 0 WHERE writes <> 0"),
        false => format!("DELETE FROM {table}"),
    };
    engine.execute(&text, &[]).map(drop)
}

/// Looks at the triggers, and has the engine run them if other tools have added any. Fails on a
/// restore that is half done.
pub(crate) fn inspect(engine: &mut dyn Engine, layout: &Layout) -> Result<Watch> {
    let watch = if engine.dialect().is_sqlite() {
        inspect_sqlite(engine, layout)
    } else {
        inspect_postgres(engine, layout)
    }?;
    engine.run_triggers(watch.has_other_triggers).map(|()| watch)
}

/// Creates those of our triggers that are missing or disabled.
pub(crate) fn install(engine: &mut dyn Engine, layout: &Layout) -> Result<()> {
    let dialect = engine.dialect().clone();
    if dialect.is_sqlite() {
        remove(engine, &[])?;
        return layout
            .tables
            .iter()
            .flat_map(sqlite_triggers)
            .try_for_each(|(_, text)| engine.run_ddl(&text));
    }
    let [function, digest] = [OUTSIDE, DIGEST].map(|it| dialect.table(it));
    if !has_function(engine)? {
        // The function runs with its owner's privileges, so a tool needs none on our table.
        let body = count_function(&dialect).replace('\\', "\\\\").replace('\'', "''");
        engine.run_ddl(&format!(
            "CREATE OR REPLACE FUNCTION {function}() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER \
             SET search_path = pg_catalog, pg_temp AS E'{body}'; REVOKE ALL ON FUNCTION {function}() FROM PUBLIC"
        ))?;
        // The digest is declared immutable, so the server calls it only when it plans the head
        // query. It plans that again whenever one of these tables changes, so an ordinary
        // transaction does not pay for the digest.
        engine.run_ddl(&format!(
            "CREATE OR REPLACE FUNCTION {digest}(oid[]) RETURNS bigint LANGUAGE sql IMMUTABLE AS \
             'SELECT coalesce(sum(relfilenode::bigint + coalesce(t.xmin::text::bigint, 0)), 0)::bigint \
             FROM pg_class AS c LEFT JOIN pg_trigger AS t ON tgrelid = c.oid \
             WHERE c.oid = ANY ($1)'; GRANT EXECUTE ON FUNCTION {digest}(oid[]) TO PUBLIC"
        ))?;
    }
    for (table, state) in layout.tables.iter().zip(trigger_states(engine, layout)?) {
        let name = dialect.table(&table.name);
        if !state.is_watched {
            engine.run_ddl(&format!(
                "DROP TRIGGER IF EXISTS {OUTSIDE} ON {name}; \
                 CREATE TRIGGER {OUTSIDE} BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON {name} FOR EACH STATEMENT \
                 WHEN (pg_trigger_depth() > 0 OR coalesce(current_setting('relations.session', true), '') = '') \
                 EXECUTE FUNCTION {function}(); ALTER TABLE {name} ENABLE ALWAYS TRIGGER {OUTSIDE}"
            ))?;
        }
    }
    Ok(())
}

/// Drops our triggers on these tables. In SQLite all of ours are dropped, since they name columns
/// that may change.
pub(crate) fn remove(engine: &mut dyn Engine, tables: &[&str]) -> Result<()> {
    let dialect = engine.dialect().clone();
    let statements: Vec<String> = if dialect.is_sqlite() {
        let ours = engine.pairs(SQLITE_TRIGGERS, &[])?.into_iter().filter(|it| is_ours(&it.0));
        ours.map(|(name, _)| format!("DROP TRIGGER {}", quoted(&name))).collect()
    } else {
        tables
            .iter()
            .map(|it| format!("DROP TRIGGER IF EXISTS {OUTSIDE} ON {}", dialect.table(it)))
            .collect()
    };
    statements.iter().try_for_each(|it| engine.run_ddl(it))
}

fn head_query(dialect: &Dialect, count: &str, digest: &str) -> String {
    let [log, external_writes] = [LOG, OUTSIDE].map(|it| dialect.table(it));
    format!(
        "SELECT revision, token, bytes, (SELECT {count} FROM {external_writes}), {digest} FROM {log} ORDER BY revision DESC LIMIT 1"
    )
}

const SQLITE_TRIGGERS: &str = "SELECT name, sql FROM sqlite_schema WHERE type = 'trigger'";

fn is_ours(trigger: &str) -> bool {
    trigger.starts_with("_relations_")
}

/// The name and the text of our three triggers on a table. They run before the write, since after
/// it another trigger could keep them from running.
fn sqlite_triggers(table: &Table) -> [(String, String); 3] {
    let update = format!("UPDATE OF rowid, oid, _rowid_, {}", table.column_names(table.known()));
    [("insert", "INSERT"), ("update", &update), ("delete", "DELETE")].map(|(verb, event)| {
        let name = format!("_relations_{verb}_{}", table.name);
        let body = format!("BEGIN UPDATE {OUTSIDE} SET writes = writes + 1; END");
        let text = format!(
            "CREATE TRIGGER {} BEFORE {event} ON {} {body}",
            quoted(&name),
            quoted(&table.name)
        );
        (name, text)
    })
}

fn inspect_sqlite(engine: &mut dyn Engine, layout: &Layout) -> Result<Watch> {
    let triggers: HashSet<_> = engine.pairs(SQLITE_TRIGGERS, &[])?.into_iter().collect();
    Ok(Watch {
        head_query: head_query(
            engine.dialect(),
            "writes",
            "(SELECT schema_version FROM pragma_schema_version)",
        ),
        is_complete: layout
            .tables
            .iter()
            .flat_map(sqlite_triggers)
            .all(|it| triggers.contains(&it)),
        has_other_triggers: triggers.iter().any(|it| !is_ours(&it.0)),
    })
}

fn count_function(dialect: &Dialect) -> String {
    format!(
        "BEGIN PERFORM pg_advisory_xact_lock_shared({}); \
         INSERT INTO {} VALUES (txid_current(), now()) ON CONFLICT DO NOTHING; RETURN NULL; END",
        dialect.write_lock(),
        dialect.table(OUTSIDE)
    )
}

/// Whether our two functions exist and are current. The trigger's function names the schema, so
/// renaming the schema makes it out of date.
fn has_function(engine: &mut dyn Engine) -> Result<bool> {
    let query = "SELECT prosrc FROM pg_proc WHERE oid = to_regprocedure($1) AND to_regprocedure($2) IS NOT NULL";
    let [count, digest] = [OUTSIDE, DIGEST].map(|it| engine.dialect().table(it));
    let names = [&*(count + "()"), &*(digest + "(oid[])")];
    Ok(engine.texts(query, &names)? == [count_function(engine.dialect())])
}

struct TriggerState {
    oid: i64,
    has_key: bool,
    is_watched: bool,
    has_others: bool,
}

/// The state of each of the layout's tables, in their order.
fn trigger_states(engine: &mut dyn Engine, layout: &Layout) -> Result<Vec<TriggerState>> {
    // Our trigger should be enabled always (`A`). `ENABLE TRIGGER ALL` makes it `O`, which skips
    // sessions in replica mode. Only the table's owner can mend that, so other roles accept it.
    let query = format!(
        "SELECT coalesce(c.oid::bigint, 0), EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND indisprimary), \
         EXISTS (SELECT FROM pg_trigger WHERE tgrelid = c.oid AND tgname = '{OUTSIDE}' \
             AND (tgenabled = 'A' OR tgenabled = 'O' AND NOT pg_has_role(relowner, 'USAGE'))), \
         EXISTS (SELECT FROM pg_trigger WHERE tgrelid = c.oid AND tgname <> '{OUTSIDE}' \
             AND NOT tgisinternal AND tgenabled <> 'D') \
         OR EXISTS (SELECT FROM pg_constraint JOIN pg_trigger ON tgconstraint = pg_constraint.oid \
             WHERE tgrelid = c.oid AND confrelid = c.oid AND confdeltype IN ('c', 'n', 'd')) \
         FROM json_array_elements_text($1::json) WITH ORDINALITY AS t (name, number) \
         LEFT JOIN pg_class AS c ON c.oid = to_regclass(name) ORDER BY number"
    );
    let names: serde_json::Value =
        layout.tables.iter().map(|it| engine.dialect().table(&it.name)).collect();
    let mut states = Vec::new();
    engine.query(&query, &[Value::Text(names.to_string().into())], &mut |row| {
        let [oid, has_key, is_watched, has_others] =
            [0, 1, 2, 3].map(|it| row[it].integer().unwrap_or(0));
        states.push(TriggerState {
            oid,
            has_key: has_key == 1,
            is_watched: is_watched == 1,
            has_others: has_others == 1,
        });
        Ok(())
    })?;
    Ok(states)
}

fn inspect_postgres(engine: &mut dyn Engine, layout: &Layout) -> Result<Watch> {
    let states = trigger_states(engine, layout)?;
    // A restore makes the primary keys after it has filled all tables, and the triggers after that.
    if let Some((table, _)) =
        layout.tables.iter().zip(&states).find(|(_, it)| !it.has_key && !it.is_watched)
    {
        let problem = format!(
            "the table `{}` is missing or has no primary key; is it being restored?",
            table.name
        );
        return Err(Error::Engine(problem.into()));
    }
    let tables = list(states.iter().map(|it| format!("'{}'::oid", it.oid)), ", ");
    let digest = format!("{}(ARRAY[{tables}]::oid[])", engine.dialect().table(DIGEST));
    Ok(Watch {
        head_query: head_query(engine.dialect(), "count(*)", &digest),
        is_complete: states.iter().all(|it| it.is_watched) && has_function(engine)?,
        has_other_triggers: states.iter().any(|it| it.has_others),
    })
}
