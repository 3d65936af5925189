//! PostgreSQL, in one schema. Writers take turns at an advisory lock, which unlike that of a table
//! leaves the vacuum alone.

mod address;
mod values;

use std::time::Duration;

use hashbrown::HashMap;
use postgres::binary_copy::BinaryCopyInWriter;
use postgres::error::{Severity, SqlState};
use postgres::fallible_iterator::FallibleIterator;
use postgres::{Client, SimpleQueryMessage};

use super::{
    CommitFailure, DEFAULT_LOCK_TIMEOUT, Dialect, Engine, Flavour, Statement, Supply, Visit,
};
use crate::cells::Value;
use crate::error::{Error, Result};
use crate::layout::{Table, fingerprint, quoted};
use address::Address;

const CACHED_STATEMENTS: usize = 256;
/// The most that the server takes.
const LONGEST_TIMEOUT: u128 = i32::MAX as u128;

pub(super) struct Postgres {
    address: Address,
    /// `None` once it is lost.
    session: Option<Session>,
    schema: String,
    dialect: Dialect,
    lock_timeout: Duration,
    is_in_transaction: bool,
}

struct Session {
    client: Client,
    statements: HashMap<String, postgres::Statement>,
}

impl Session {
    fn prepare(&mut self, text: &str) -> std::result::Result<postgres::Statement, postgres::Error> {
        if let Some(statement) = self.statements.get(text) {
            return Ok(statement.clone());
        }
        if self.statements.len() == CACHED_STATEMENTS {
            self.statements.clear();
        }
        let statement = self.client.prepare(text)?;
        self.statements.insert(text.to_owned(), statement.clone());
        Ok(statement)
    }
}

/// Whether the server has refused a statement, and goes on listening.
fn is_refusal(error: &postgres::Error) -> bool {
    error.as_db_error().is_some_and(|it| it.parsed_severity() == Some(Severity::Error))
}

fn failure(error: &postgres::Error) -> Error {
    if error.code() == Some(&SqlState::LOCK_NOT_AVAILABLE) {
        return Error::Busy;
    }
    let cause =
        std::error::Error::source(error).map(|cause| format!(": {cause}")).unwrap_or_default();
    Error::Engine(error.as_db_error().map_or(format!("{error}{cause}"), ToString::to_string).into())
}

impl Postgres {
    pub(super) fn open(url: &str) -> Result<Self> {
        let (address, dialect) =
            (Address::parse(url)?, Dialect { flavour: Flavour::Postgres, prefix: String::new() });
        let mut this = Self {
            address,
            session: None,
            schema: String::new(),
            dialect,
            lock_timeout: DEFAULT_LOCK_TIMEOUT,
            is_in_transaction: false,
        };
        this.connect()?;
        this.schema = match this.address.schema.clone() {
            Some(schema) => schema,
            None => this.texts("SELECT current_schema()::text", &[])?.concat(),
        };
        if this.schema.is_empty()
            || this.schema.len() > this.dialect.longest_name()
            || this.schema.contains('\0')
        {
            return Err(Error::Url {
                problem: "it needs a schema of 1 to 63 bytes, as in `?schema=shop`",
            });
        }
        this.dialect.prefix = quoted(&this.schema) + ".";
        Ok(this)
    }

    fn connect(&mut self) -> Result<()> {
        let mut client = self.address.connect()?;
        // Any other setting waits at least for the server's own disk.
        let settings = "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'";
        // Zero would turn the timeout off.
        let timeout = self.lock_timeout.as_millis().clamp(1, LONGEST_TIMEOUT);
        client
            .batch_execute(&format!("SET lock_timeout = {timeout}; {settings}"))
            .map_err(|it| failure(&it))?;
        self.session = Some(Session { client, statements: HashMap::new() });
        Ok(())
    }

    /// Gives the session up after any failure but a refusal, since its state is then unknown.
    fn with<T>(
        &mut self,
        call: impl FnOnce(&mut Session) -> std::result::Result<T, postgres::Error>,
    ) -> Result<T> {
        let session =
            self.session.as_mut().ok_or_else(|| Error::Engine("the connection is lost".into()))?;
        call(session).map_err(|error| {
            self.session.take_if(|_| !is_refusal(&error));
            failure(&error)
        })
    }

    /// For the start of a transaction. A connection shows that it is lost only when it is used.
    fn afresh(&mut self, text: &str) -> Result<Vec<i64>> {
        let first = self.integers(text);
        if self.session.is_some() {
            first
        } else {
            self.connect().and_then(|()| self.integers(text))
        }
    }

    /// Several statements in one round trip, and the first row of the last.
    fn integers(&mut self, text: &str) -> Result<Vec<i64>> {
        let mut integers = Vec::new();
        for message in self.with(|session| session.client.simple_query(text))? {
            match message {
                SimpleQueryMessage::RowDescription(_) => integers.clear(),
                SimpleQueryMessage::Row(row) => integers
                    .extend((0..row.len()).filter_map(|it| row.get(it)?.parse::<i64>().ok())),
                _ => {}
            }
        }
        Ok(integers)
    }

    fn about_table(&mut self, query: &str, table: &str) -> Result<Vec<(String, String)>> {
        self.pairs(query, &[Value::Text(self.dialect.table(table).into())])
    }
}

impl Engine for Postgres {
    fn dialect(&self) -> &Dialect {
        &self.dialect
    }

    fn set_lock_timeout(&mut self, timeout: Duration) {
        (self.lock_timeout, self.session) = (timeout, None);
    }

    fn glance(&mut self, query: &str) -> Result<Vec<i64>> {
        self.afresh(query)
    }

    fn begin_read(&mut self, guard: &str) -> Result<()> {
        self.is_in_transaction = true;
        // A table that is newer than a snapshot looks empty. `LOCK` takes no snapshot, so that comes after.
        let guard = self.dialect.table(guard);
        self.afresh(&format!("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; LOCK TABLE {guard} IN ACCESS SHARE MODE")).map(drop)
    }

    fn begin_write(&mut self, query: &str) -> Result<Vec<i64>> {
        self.is_in_transaction = true;
        // At this level each statement sees what was committed before it, and so while the lock was awaited.
        let lock = fingerprint(&format!("relations {}", self.schema)) >> 1;
        self.afresh(&format!(
            "BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock({lock}); {query}"
        ))
    }

    fn exclude_readers(&mut self, guard: &str) -> Result<()> {
        self.define(&format!("LOCK TABLE {} IN ACCESS EXCLUSIVE MODE", self.dialect.table(guard)))
    }

    fn commit(&mut self) -> std::result::Result<(), CommitFailure> {
        self.is_in_transaction = false;
        let outcome = self.with(|session| session.client.batch_execute("COMMIT"));
        outcome.map_err(|error| CommitFailure { error, is_in_doubt: self.session.is_none() })
    }

    fn roll_back(&mut self) {
        if std::mem::take(&mut self.is_in_transaction)
            && self.with(|session| session.client.batch_execute("ROLLBACK")).is_err()
        {
            self.session = None;
        }
    }

    fn prepare_for_tables(&mut self) -> Result<()> {
        let exists = "SELECT nspname::text FROM pg_namespace WHERE nspname = $1::text";
        if self.texts(exists, &[Value::Text(self.schema.clone().into())])?.is_empty() {
            // Under the lock, since two that find none would otherwise both create it.
            self.begin_write("SELECT 1")?;
            self.define(&format!("CREATE SCHEMA IF NOT EXISTS {}", quoted(&self.schema)))?;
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
        self.texts(query, &[Value::Text(self.schema.clone().into())])
    }

    fn column_names(&mut self, table: &str) -> Result<Vec<String>> {
        let query = "SELECT attname::text FROM pg_attribute WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped";
        Ok(self.about_table(query, table)?.into_iter().map(|(name, _)| name).collect())
    }

    fn accessories(&mut self, table: &str) -> Result<Vec<(String, String)>> {
        let query = "SELECT relname::text, pg_get_indexdef(indexrelid) FROM pg_index JOIN pg_class ON pg_class.oid = indexrelid \
                     WHERE indrelid = to_regclass($1) AND indexrelid NOT IN (SELECT conindid FROM pg_constraint) \
                     UNION ALL SELECT tgname::text, pg_get_triggerdef(oid) FROM pg_trigger \
                     WHERE tgrelid = to_regclass($1) AND NOT tgisinternal \
                     UNION ALL SELECT conname::text, format('ALTER TABLE %s ADD CONSTRAINT %I %s', \
                     conrelid::regclass, conname, pg_get_constraintdef(oid)) FROM pg_constraint \
                     WHERE conrelid = to_regclass($1) AND contype IN ('u', 'f', 'c', 'x') AND NOT condeferred";
        self.about_table(query, table)
    }

    fn unchecked_code(&mut self) -> Result<Vec<(String, String)>> {
        let query = "SELECT tgname::text, relname || ' ' || prosrc FROM pg_trigger \
                     JOIN pg_proc ON pg_proc.oid = tgfoid JOIN pg_class ON pg_class.oid = tgrelid \
                     JOIN pg_namespace ON pg_namespace.oid = relnamespace \
                     WHERE nspname = $1::text AND NOT tgisinternal";
        self.pairs(query, &[Value::Text(self.schema.clone().into())])
    }

    fn drop_tables(&mut self, tables: &[&str]) -> Result<()> {
        let query = "SELECT relname::text FROM pg_class WHERE oid = to_regclass($1) \
                     AND (relrowsecurity OR oid IN (SELECT polrelid FROM pg_policy))";
        for table in tables {
            if !self.about_table(query, table)?.is_empty() {
                return Err(Error::foreign(format!(
                    "migrating `{table}` would lose its row-level security"
                )));
            }
        }
        // All at once, as they refer to each other. Anything else that needs one refuses this.
        let tables: Vec<String> = tables.iter().map(|table| self.dialect.table(table)).collect();
        if tables.is_empty() {
            Ok(())
        } else {
            self.define(&format!("DROP TABLE {}", tables.join(", ")))
        }
    }

    fn define(&mut self, text: &str) -> Result<()> {
        self.with(|session| {
            session.statements.clear();
            session.client.batch_execute(text)
        })
    }

    fn execute(&mut self, statement: &Statement) -> Result<u64> {
        self.with(|session| {
            let prepared = session.prepare(&statement.text)?;
            let mut outcome = session.client.query_raw(&prepared, &statement.values)?;
            while outcome.next()?.is_some() {}
            Ok(outcome.rows_affected().unwrap_or(0))
        })
    }

    /// In one round trip. The insertion's parameters must stand last in its text.
    fn execute_with(&mut self, mut statement: Statement, insertion: Statement) -> Result<u64> {
        let Some((start, _)) = insertion.text.rsplit_once("VALUES") else {
            return self.execute(&insertion).and_then(|_| self.execute(&statement));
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
        self.execute(&statement)
    }

    fn insert_all(&mut self, table: &Table, rows: Supply<'_>) -> Result<()> {
        let text = format!(
            "COPY {} ({}) FROM STDIN BINARY",
            self.dialect.table(&table.name),
            table.all_column_names()
        );
        let types: Vec<_> = (0..table.columns.len())
            .map(|column| values::type_of(table.stored_kind(column)))
            .collect();
        self.with(|session| {
            let (mut writer, mut row) =
                (BinaryCopyInWriter::new(session.client.copy_in(&text)?, &types), Vec::new());
            loop {
                match rows(&mut row) {
                    Ok(true) => writer.write_raw(&row)?,
                    Ok(false) => return writer.finish().map(|_| Ok(())),
                    Err(error) => return Ok(Err(error)),
                }
            }
        })?
    }

    fn query(&mut self, text: &str, values: &[Value<'_>], visit: Visit<'_>) -> Result<()> {
        self.with(|session| {
            let prepared = session.prepare(text)?;
            let (mut rows, mut spare) = (session.client.query_raw(&prepared, values)?, Vec::new());
            while let Some(row) = rows.next()? {
                let mut values = spare;
                for column in 0..row.len() {
                    values.push(row.try_get(column)?);
                }
                if let Err(error) = visit(&values) {
                    return Ok(Err(error));
                }
                spare = Value::recycle(values);
            }
            Ok(Ok(()))
        })?
    }
}
