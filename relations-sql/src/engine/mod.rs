//! One connection, to either engine.

#[cfg(feature = "postgres")]
mod postgres;
mod sqlite;

use std::time::Duration;

use crate::cells::{Kind, Value};
use crate::error::{Error, Result};
use crate::layout::{Table, quoted};
use crate::options::Choices;

pub(crate) const DEFAULT_LOCK_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flavour {
    Sqlite,
    #[cfg_attr(not(feature = "postgres"), expect(dead_code))]
    Postgres,
}

/// What the SQL depends on.
#[derive(Clone)]
pub(crate) struct Dialect {
    pub(crate) flavour: Flavour,
    /// What stands before the name of a table.
    prefix: String,
}

impl Dialect {
    pub(crate) fn table(&self, name: &str) -> String {
        self.prefix.clone() + &quoted(name)
    }

    /// In bytes. PostgreSQL cuts a longer name without an error.
    pub(crate) fn longest_name(&self) -> usize {
        if self.flavour == Flavour::Sqlite { usize::MAX } else { 63 }
    }

    /// SQLite checks a `UNIQUE` constraint at each row, whatever it is declared as.
    pub(crate) fn defers_unique(&self) -> bool {
        self.flavour != Flavour::Sqlite
    }

    pub(crate) fn takes_nul(&self) -> bool {
        self.flavour == Flavour::Sqlite
    }

    pub(crate) fn type_name(&self, kind: Kind) -> &'static str {
        let (sqlite, postgres) = match kind {
            Kind::Bool => ("BOOLEAN", "boolean"),
            Kind::Integer => ("INTEGER", "bigint"),
            Kind::Wide => ("INTEGER", "numeric(39)"),
            Kind::Single => ("REAL", "real"),
            Kind::Double => ("REAL", "double precision"),
            Kind::Text | Kind::TextOrJson => ("TEXT", "text"),
            Kind::Bytes => ("BLOB", "bytea"),
            // Unlike `jsonb`, it keeps the text as it is.
            Kind::Json => ("TEXT", "json"),
        };
        if self.flavour == Flavour::Sqlite { sqlite } else { postgres }
    }
}

/// Text with parameters from `$1`, and their values.
pub(crate) struct Statement {
    pub(crate) text: String,
    pub(crate) values: Vec<Value<'static>>,
}

/// Is given each row of a result.
pub(crate) type Visit<'a> = &'a mut dyn FnMut(&[Value<'_>]) -> Result<()>;
/// Fills in the next row to insert, and returns whether there was one.
pub(crate) type Supply<'a> = &'a mut dyn FnMut(&mut Vec<Value<'static>>) -> Result<bool>;

/// A commit that has failed, and whether it may have taken effect all the same.
pub(crate) struct CommitFailure {
    pub(crate) error: Error,
    pub(crate) is_in_doubt: bool,
}

/// Only the calls that are made outside a transaction connect again after a loss.
pub(crate) trait Engine: Send {
    fn dialect(&self) -> &Dialect;
    fn set_lock_timeout(&mut self, timeout: Duration);

    /// The integers in the first row of `query`, outside a transaction.
    fn glance(&mut self, query: &str) -> Result<Vec<i64>>;
    /// Starts a transaction that sees one state throughout, and that no migration can disturb while it
    /// holds `guard`, which is a table.
    fn begin_read(&mut self, guard: &str) -> Result<()>;
    /// Starts a transaction with the write lock, and gives the integers in the first row of `query`.
    fn begin_write(&mut self, query: &str) -> Result<Vec<i64>>;
    /// Within that, waits for those who read with this guard, and keeps others out.
    fn exclude_readers(&mut self, guard: &str) -> Result<()>;
    fn commit(&mut self) -> std::result::Result<(), CommitFailure>;
    /// Under the write lock, which it gives up: makes sure that a commit which was in doubt, and has
    /// not taken effect, never will.
    fn rule_out_failed_commit(&mut self) -> Result<()>;
    /// Ends any open transaction.
    fn roll_back(&mut self);

    /// Call it once the database is known to be ours, outside a transaction and before any that
    /// creates or drops tables.
    fn prepare_for_tables(&mut self) -> Result<()>;
    /// Call it after that transaction.
    fn prepare_for_rows(&mut self) -> Result<()>;

    fn table_names(&mut self) -> Result<Vec<String>>;
    fn column_names(&mut self, table: &str) -> Result<Vec<String>>;
    /// The statements that make the indexes, triggers and added constraints on a table, with the name of each.
    fn accessories(&mut self, table: &str) -> Result<Vec<(String, String)>>;
    /// The name and the text of each trigger or view in which the engine looks up names only as it runs.
    fn unchecked_code(&mut self) -> Result<Vec<(String, String)>>;
    fn drop_tables(&mut self, tables: &[&str]) -> Result<()>;

    /// For a statement that changes tables.
    fn define(&mut self, text: &str) -> Result<()>;
    /// Returns how many rows it has changed.
    fn execute(&mut self, statement: &Statement) -> Result<u64>;
    /// The same, together with an insertion into another table.
    fn execute_with(&mut self, statement: Statement, insertion: Statement) -> Result<u64> {
        self.insert(&insertion)?;
        self.execute(&statement)
    }
    /// Inserts rows, and returns how many the table has taken.
    fn offer_all(&mut self, table: &Table, rows: Supply<'_>) -> Result<u64>;
    fn query(&mut self, text: &str, values: &[Value<'_>], visit: Visit<'_>) -> Result<()>;

    /// Inserts one row, or fails.
    fn insert(&mut self, statement: &Statement) -> Result<()> {
        require_all("one of the `_relations_` tables", self.execute(statement)?, 1)
    }

    /// Inserts every row, or fails.
    fn insert_all(&mut self, table: &Table, rows: Supply<'_>) -> Result<()> {
        let mut offered = 0;
        let taken =
            self.offer_all(table, &mut |row| rows(row).inspect(|&it| offered += u64::from(it)))?;
        require_all(&format!("the table `{}`", table.name), taken, offered)
    }

    /// The texts in the first two columns of each row.
    fn pairs(&mut self, text: &str, values: &[Value<'_>]) -> Result<Vec<(String, String)>> {
        let mut pairs = Vec::new();
        self.query(text, values, &mut |row| {
            let text = |column: usize| {
                row.get(column).and_then(Value::text).unwrap_or_default().to_owned()
            };
            pairs.push((text(0), text(1)));
            Ok(())
        })?;
        Ok(pairs)
    }

    /// The texts in the first column.
    fn texts(&mut self, text: &str, values: &[Value<'_>]) -> Result<Vec<String>> {
        Ok(self.pairs(text, values)?.into_iter().map(|(first, _)| first).collect())
    }
}

fn require_all(table: &str, taken: u64, offered: u64) -> Result<()> {
    if taken == offered {
        return Ok(());
    }
    let problem =
        format!("{table} has taken {taken} of {offered} new rows; does a trigger skip some?");
    Err(Error::Engine(problem.into()))
}

pub(crate) fn connect(url: &str, choices: &Choices) -> Result<Box<dyn Engine>> {
    match url.split_once(':') {
        Some(("sqlite", rest)) => Ok(Box::new(sqlite::Sqlite::open(rest, choices)?)),
        #[cfg(feature = "postgres")]
        Some(("postgres" | "postgresql", _)) => {
            Ok(Box::new(postgres::Postgres::open(url, choices)?))
        }
        #[cfg(not(feature = "postgres"))]
        Some(("postgres" | "postgresql", _)) => {
            Err(Error::url("PostgreSQL needs the feature `postgres` of `relations-sql`"))
        }
        _ => Err(Error::url("it must start with `sqlite:` or `postgres://`")),
    }
}

/// An engine whose open transaction is rolled back at the end of the scope, after a panic too.
pub(crate) struct Guarded<'a>(pub(crate) &'a mut dyn Engine);

impl Drop for Guarded<'_> {
    fn drop(&mut self) {
        self.0.roll_back();
    }
}
