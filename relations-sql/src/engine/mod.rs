//! A connection to SQLite or PostgreSQL, behind the trait [`Engine`].
//!
//! An engine runs statements, transactions and locks. It knows tables and values, but nothing of
//! models.

pub(crate) mod batches;
#[cfg(feature = "postgres")]
mod postgres;
mod sqlite;

use std::hash::{BuildHasher, RandomState};
use std::time::{Duration, SystemTime};

use crate::codec::Value;
use crate::error::{Error, Result};
use crate::layout::{Dialect, Table};

pub(crate) const DEFAULT_LOCK_TIMEOUT: Duration = Duration::from_secs(10);

/// What a program has chosen for opening a database.
#[derive(Clone, Debug)]
pub(crate) struct OpenOptions {
    pub(crate) lock_timeout: Option<Duration>,
    pub(crate) schema: Option<String>,
    pub(crate) may_create: bool,
    pub(crate) may_migrate: bool,
}

impl Default for OpenOptions {
    fn default() -> Self {
        Self { lock_timeout: None, schema: None, may_create: true, may_migrate: true }
    }
}

/// A random number that is not negative, for tokens that must differ between calls and between
/// processes.
pub(crate) fn random() -> i64 {
    (RandomState::new().hash_one((SystemTime::now(), std::process::id())) >> 1) as i64
}

/// SQL text whose parameters are numbered from `$1`, and their values.
pub(crate) struct Statement {
    pub(crate) text: String,
    pub(crate) values: Vec<Value<'static>>,
}

/// A callback for each row of a result.
pub(crate) type RowVisitor<'a> = &'a mut dyn FnMut(&[Value<'_>]) -> Result<()>;
/// A callback that fills in the next row to write, and returns `false` when there is none.
pub(crate) type RowSupplier<'a> = &'a mut dyn FnMut(&mut Vec<Value<'static>>) -> Result<bool>;

/// A commit that has failed, and whether it may have taken effect all the same.
pub(crate) struct CommitFailure {
    pub(crate) error: Error,
    pub(crate) is_in_doubt: bool,
}

/// One connection. If it is lost, only a call that starts a transaction, or runs outside one,
/// connects again.
pub(crate) trait Engine: Send {
    fn dialect(&self) -> &Dialect;
    /// The path of an SQLite database that is not in memory.
    fn file(&self) -> Option<String> {
        None
    }
    fn lock_timeout(&self) -> Duration;
    fn set_lock_timeout(&mut self, timeout: Duration);
    /// Turns all of SQLite's triggers on or off for this connection. Ours cannot tell our writes
    /// from those of other tools, so they stay off unless another tool has added triggers too.
    fn run_triggers(&mut self, _: bool) -> Result<()> {
        Ok(())
    }

    /// Runs `query` outside a transaction, and returns the integers in its one row.
    fn query_autocommit(&mut self, query: &str) -> Result<Vec<i64>>;
    /// Starts a read-only transaction that sees one state throughout. In PostgreSQL it first takes
    /// a shared lock on the table `guard`, which keeps migrations out.
    fn begin_read(&mut self, guard: &str) -> Result<()>;
    /// Starts a transaction and takes the write lock. Then runs `query`, and returns the integers
    /// in its one row.
    fn begin_write(&mut self, query: &str) -> Result<Vec<i64>>;
    /// Locks tables in one of PostgreSQL's modes, until the transaction ends. In SQLite the write
    /// lock is enough.
    fn lock_tables(&mut self, _tables: &[&str], _mode: &str) -> Result<()> {
        Ok(())
    }
    fn commit(&mut self) -> Result<(), CommitFailure>;
    /// Makes sure that a commit which was in doubt, and has not taken effect, never will. It needs
    /// the write lock, and gives it up.
    fn rule_out_failed_commit(&mut self) -> Result<()>;
    /// Ends any open transaction.
    fn roll_back(&mut self);

    /// Sets the connection up for creating and altering tables. This may change the database, so
    /// call it only once that is known to be ours, and outside a transaction.
    fn prepare_for_tables(&mut self) -> Result<()>;
    /// Sets the connection up for ordinary commits, once the tables are as the model needs them.
    fn prepare_for_rows(&mut self) -> Result<()>;

    fn table_names(&mut self) -> Result<Vec<String>>;

    /// Runs statements without parameters, such as those that change a table's definition.
    fn run_ddl(&mut self, text: &str) -> Result<()>;
    /// Runs a statement, and returns how many rows it has changed.
    fn execute(&mut self, text: &str, values: &[Value<'_>]) -> Result<u64>;
    /// Runs `statement` together with an `insertion` into another table, and returns how many rows
    /// the first has changed.
    fn execute_with(&mut self, statement: Statement, insertion: Statement) -> Result<u64> {
        self.insert(&insertion.text, &insertion.values)?;
        self.execute(&statement.text, &statement.values)
    }
    /// Inserts rows by the engine's fastest way, and returns how many the table has taken. A
    /// trigger may skip some.
    fn bulk_insert(&mut self, table: &Table, rows: RowSupplier<'_>) -> Result<u64>;
    fn query(&mut self, text: &str, values: &[Value<'_>], visit: RowVisitor<'_>) -> Result<()>;

    /// Inserts one row, and fails if a trigger skips it.
    fn insert(&mut self, text: &str, values: &[Value<'_>]) -> Result<()> {
        require_all("one of the `_relations_` tables", self.execute(text, values)?, 1)
    }

    /// Inserts rows, and fails if a trigger skips any.
    fn insert_all(&mut self, table: &Table, rows: RowSupplier<'_>) -> Result<()> {
        let mut offered = 0;
        let taken =
            self.bulk_insert(table, &mut |row| rows(row).inspect(|&it| offered += u64::from(it)))?;
        require_all(&format!("the table `{}`", table.name), taken, offered)
    }

    /// The integers in the rows of a query, within a transaction.
    fn integers(&mut self, query: &str) -> Result<Vec<i64>> {
        let mut integers = Vec::new();
        self.query(query, &[], &mut |row| {
            integers.extend(row.iter().filter_map(Value::integer));
            Ok(())
        })?;
        Ok(integers)
    }

    /// The texts in the first two columns of each row of a query.
    fn pairs(&mut self, text: &str, values: &[&str]) -> Result<Vec<(String, String)>> {
        let mut pairs = Vec::new();
        let values = Vec::from_iter(values.iter().map(|&it| Value::Text(it.into())));
        self.query(text, &values, &mut |row| {
            let text = |column: usize| {
                row.get(column).and_then(Value::text).unwrap_or_default().to_owned()
            };
            pairs.push((text(0), text(1)));
            Ok(())
        })?;
        Ok(pairs)
    }

    /// The texts in the first column of each row of a query.
    fn texts(&mut self, text: &str, values: &[&str]) -> Result<Vec<String>> {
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

/// Whether the URL names an SQLite file that is not there, and may be created.
pub(crate) fn is_new_file(url: &str) -> Result<bool> {
    url.strip_prefix("sqlite:").map_or(Ok(false), sqlite::is_new_file)
}

pub(crate) fn connect(url: &str, options: &OpenOptions) -> Result<Box<dyn Engine>> {
    match url.split_once(':') {
        Some(("sqlite", rest)) => Ok(Box::new(sqlite::Sqlite::open(rest, options)?)),
        #[cfg(feature = "postgres")]
        Some(("postgres" | "postgresql", _)) => {
            Ok(Box::new(postgres::Postgres::open(url, options)?))
        }
        #[cfg(not(feature = "postgres"))]
        Some(("postgres" | "postgresql", _)) => {
            Err(Error::url("PostgreSQL needs the feature `postgres` of `relations-sql`"))
        }
        _ => Err(Error::url("it must start with `sqlite:` or `postgres://`")),
    }
}

/// Rolls back the engine's open transaction, if there is one, at the end of the scope or on a
/// panic.
pub(crate) struct RollbackGuard<'a>(pub(crate) &'a mut dyn Engine);

impl Drop for RollbackGuard<'_> {
    fn drop(&mut self) {
        self.0.roll_back();
    }
}
