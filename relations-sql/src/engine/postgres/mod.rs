//! The PostgreSQL engine, which keeps a model in one schema.
//!
//! Writers take turns at an advisory lock. Unlike a lock on a table, that does not hold up the
//! vacuum.
//!
//! `url` and `settings` read the URL. `socket`, `login` and `session` make a connection from it,
//! each on top of the one before.

mod failure;
mod login;
mod session;
mod settings;
mod socket;
#[cfg(test)]
mod tests;
mod url;
mod values;

use std::pin::pin;
use std::time::Duration;

use futures_util::TryStreamExt;

use tokio_postgres::binary_copy::BinaryCopyInWriter;
use tokio_postgres::error::SqlState;
use tokio_postgres::types::Type;

use super::{
    CommitFailure, DEFAULT_LOCK_TIMEOUT, Engine, OpenOptions, RowSupplier, RowVisitor, Statement,
    batches,
};
use crate::codec::Value;
use crate::error::{Error, Result};
use crate::layout::{Dialect, Table, list, quoted};
use failure::{Answer, Failure};
use session::{Requests, Session};
use settings::Settings;

pub(super) struct Postgres {
    settings: Settings,
    /// `None` while the connection is lost.
    session: Option<Session>,
    dialect: Dialect,
    /// `None` unless the program has chosen one.
    lock_timeout: Option<Duration>,
    is_in_transaction: bool,
    /// How many rows the transaction has read or written, which extends its deadlines. `None` once
    /// it has changed a table's definition, after which there are no deadlines.
    rows_moved: Option<u32>,
}

impl Postgres {
    pub(super) fn open(url: &str, options: &OpenOptions) -> Result<Self> {
        let settings = Settings::of(url::parse(url, |name| std::env::var(name).ok())?)?;
        settings.require_feature()?;
        let mut this = Self {
            session: Some(Session::open(&settings, options.lock_timeout)?),
            settings,
            dialect: Dialect::Postgres { schema: String::new() },
            lock_timeout: options.lock_timeout,
            is_in_transaction: false,
            rows_moved: Some(0),
        };
        let schema = match options.schema.clone().or(this.settings.schema.take()) {
            Some(schema) => schema,
            None => this.texts("SELECT current_schema()::text", &[])?.concat(),
        };
        if !(1..=this.dialect.max_name_bytes()).contains(&schema.len()) || schema.contains('\0') {
            return Err(Error::url("it needs a `schema` of 1 to 63 bytes, as in `?schema=shop`"));
        }
        this.dialect = Dialect::Postgres { schema };
        Ok(this)
    }

    /// Runs `call` on the session. After most failures the session's state is unknown, so it is
    /// dropped.
    fn attempt<T>(
        &mut self,
        call: impl FnOnce(&mut Session) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let lost = || Failure::Socket(std::io::Error::other("the connection is lost"));
        call(self.session.as_mut().ok_or_else(lost)?).inspect_err(|failure| {
            self.session.take_if(|_| !failure.leaves_session_usable());
        })
    }

    /// Makes requests that may take any time, such as reading a whole table.
    fn call<T>(&mut self, requests: impl AsyncFnOnce(&mut Requests) -> Answer<T>) -> Result<T> {
        Ok(self.attempt(|session| session.call(None, requests))?)
    }

    /// Makes requests under a deadline. Their work may grow with the transaction, as a commit's
    /// does, so each row so far adds a millisecond.
    fn call_with_deadline<T>(
        &mut self,
        requests: impl AsyncFnOnce(&mut Requests) -> Answer<T>,
    ) -> Result<T, Failure> {
        let more = self.rows_moved.map(|rows| Duration::from_millis(rows.into()));
        self.attempt(|session| {
            let deadline = session.deadline().zip(more).map(|(at, more)| at + more);
            session.call(deadline, requests)
        })
    }

    fn note_rows(&mut self, count: u64) {
        self.rows_moved = self.rows_moved.and_then(|it| it.checked_add(count.try_into().ok()?));
    }

    /// Runs a call that starts a transaction, or runs outside one. A lost connection shows only
    /// when it is used, so if the call loses the session, this connects again and retries once.
    fn with_reconnect(
        &mut self,
        call: impl Fn(&mut Session) -> Result<Vec<i64>, Failure>,
    ) -> Result<Vec<i64>> {
        self.rows_moved = Some(0);
        let mut outcome = self.attempt(&call);
        if self.session.is_none() && !matches!(outcome, Err(Failure::Shared)) {
            self.session = Some(Session::open(&self.settings, self.lock_timeout)?);
            outcome = self.attempt(&call);
        }
        outcome.map_err(while_waiting)
    }
}

/// The error for a failure while waiting for a lock. A `statement_timeout` then means the same as a
/// `lock_timeout`.
fn while_waiting(failure: Failure) -> Error {
    if failure.has_code(&SqlState::QUERY_CANCELED) { Error::Busy } else { failure.into() }
}

impl Engine for Postgres {
    fn dialect(&self) -> &Dialect {
        &self.dialect
    }

    fn lock_timeout(&self) -> Duration {
        self.lock_timeout.unwrap_or(DEFAULT_LOCK_TIMEOUT)
    }

    fn set_lock_timeout(&mut self, timeout: Duration) {
        (self.lock_timeout, self.session) = (Some(timeout), None);
    }

    fn query_autocommit(&mut self, query: &str) -> Result<Vec<i64>> {
        self.with_reconnect(|session| session.query_autocommit(query))
    }

    fn begin_read(&mut self, guard: &str) -> Result<()> {
        self.is_in_transaction = true;
        // A table that a migration has rewritten looks empty to an older snapshot. `LOCK` takes no
        // snapshot, so ours starts only after any migration has ended.
        let guard = self.dialect.table(guard);
        let begin = format!(
            "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; LOCK TABLE {guard} IN ACCESS SHARE MODE"
        );
        self.with_reconnect(|session| session.begin(&begin, "1", "SELECT 1::bigint")).map(drop)
    }

    fn begin_write(&mut self, query: &str) -> Result<Vec<i64>> {
        self.is_in_transaction = true;
        // Under `READ COMMITTED` each statement has a fresh snapshot, so we see what others
        // committed while we waited for the lock.
        let lock = format!("pg_advisory_xact_lock({})", self.dialect.write_lock());
        self.with_reconnect(|session| {
            session.begin("BEGIN ISOLATION LEVEL READ COMMITTED", &lock, query)
        })
    }

    fn lock_tables(&mut self, tables: &[&str], mode: &str) -> Result<()> {
        let tables = list(tables.iter().map(|it| self.dialect.table(it)), ", ");
        let text = format!("LOCK TABLE {tables} IN {mode} MODE");
        self.attempt(|session| session.integers(&text)).map(drop).map_err(while_waiting)
    }

    fn commit(&mut self) -> Result<(), CommitFailure> {
        self.is_in_transaction = false;
        self.call_with_deadline(async |it| it.client.batch_execute("COMMIT").await).map_err(
            |failure| CommitFailure { is_in_doubt: !failure.is_refusal(), error: failure.into() },
        )
    }

    fn rule_out_failed_commit(&mut self) -> Result<()> {
        // We hold the write lock, so the failed commit's transaction has ended for good.
        self.roll_back();
        Ok(())
    }

    fn roll_back(&mut self) {
        if std::mem::take(&mut self.is_in_transaction)
            && self.attempt(|session| session.integers("ROLLBACK")).is_err()
        {
            self.session = None;
        }
    }

    fn prepare_for_tables(&mut self) -> Result<()> {
        let exists = "SELECT nspname::text FROM pg_namespace WHERE nspname = $1::text";
        let schema = self.dialect.schema().to_owned();
        if self.texts(exists, &[&schema])?.is_empty() {
            // This takes the write lock, since two processes that find no schema would otherwise
            // both create it.
            self.begin_write("SELECT 1::bigint")?;
            self.run_ddl(&format!("CREATE SCHEMA IF NOT EXISTS {}", quoted(&schema)))?;
            self.commit().map_err(|failure| failure.error)?;
        }
        Ok(())
    }

    fn prepare_for_rows(&mut self) -> Result<()> {
        Ok(())
    }

    fn table_names(&mut self) -> Result<Vec<String>> {
        let query = "SELECT relname::text FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace \
                     WHERE nspname = $1::text AND relkind IN ('r', 'p', 'v', 'm', 'f')";
        let schema = self.dialect.schema().to_owned();
        self.texts(query, &[&schema])
    }

    fn run_ddl(&mut self, text: &str) -> Result<()> {
        self.rows_moved = None;
        self.call(async |it| {
            it.statements.clear();
            it.client.batch_execute(text).await
        })
    }

    fn execute(&mut self, text: &str, values: &[Value<'_>]) -> Result<u64> {
        let count = self.call_with_deadline(async |it| {
            let prepared = it.prepare(text).await?;
            it.client.execute_raw(&prepared, values).await
        })?;
        self.note_rows(count);
        Ok(count)
    }

    /// Sends both in one round trip, with the insertion in a `WITH` clause. The insertion's text
    /// must end in a `VALUES` list of just its parameters.
    fn execute_with(&mut self, mut statement: Statement, insertion: Statement) -> Result<u64> {
        let Some((start, _)) = insertion.text.rsplit_once("VALUES") else {
            self.insert(&insertion.text, &insertion.values)?;
            return self.execute(&statement.text, &statement.values);
        };
        let parameters: Vec<String> = (1..=insertion.values.len())
            .map(|it| format!("${}", statement.values.len() + it))
            .collect();
        statement.text = format!(
            "WITH _relations_entry AS ({start}VALUES ({})) {}",
            parameters.join(", "),
            statement.text
        );
        statement.values.extend(insertion.values);
        self.execute(&statement.text, &statement.values)
    }

    fn bulk_insert(&mut self, table: &Table, rows: RowSupplier<'_>) -> Result<u64> {
        // A binary `COPY` cannot have the server parse text, so a table with such a column gets
        // `INSERT`s.
        let Some(types) = table
            .written()
            .map(|it| values::type_of(table.stored_kind(it)))
            .collect::<Option<Vec<_>>>()
        else {
            return batches::insert(self, table, rows);
        };
        let name = self.dialect.table(&table.name);
        let columns = table.column_names(table.written());
        let text = format!("COPY {name} ({columns}) FROM STDIN BINARY");
        self.call(async |it| {
            let mut writer = pin!(BinaryCopyInWriter::new(it.client.copy_in(&text).await?, &types));
            let mut row = Vec::new();
            loop {
                match rows(&mut row) {
                    Ok(true) => writer.as_mut().write_raw(&row).await?,
                    Ok(false) => return writer.finish().await.map(Ok),
                    Err(error) => return Ok(Err(error)),
                }
            }
        })?
        .inspect(|&count| self.note_rows(count))
    }

    fn query(&mut self, text: &str, values: &[Value<'_>], visit: RowVisitor<'_>) -> Result<()> {
        let is_in_transaction = self.is_in_transaction;
        self.call(async |it| {
            // Only the start of a transaction checks that the session is ours. Outside one, a
            // prepared statement's name could stand for another client's statement.
            let rows = if is_in_transaction {
                let prepared = it.prepare(text).await?;
                it.client.query_raw(&prepared, values).await?
            } else {
                it.client.query_typed_raw(text, values.iter().map(|it| (it, Type::TEXT))).await?
            };
            let (mut rows, mut spare) = (pin!(rows), Vec::new());
            while let Some(row) = rows.try_next().await? {
                let mut values = spare;
                for column in 0..row.len() {
                    values.push(row.try_get(column)?);
                }
                if let Err(error) = visit(&values) {
                    return Ok(Err(error));
                }
                spare = Value::recycle(values);
            }
            Ok(Ok(rows.rows_affected().unwrap_or(0)))
        })?
        .map(|count| self.note_rows(count))
    }
}
