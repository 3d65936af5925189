//! The SQLite engine. It uses a write-ahead log, which is synced at each commit.

mod files;
mod math;
mod url;

use std::borrow::Cow;
use std::io::ErrorKind;
use std::path::Path;
use std::time::{Duration, Instant};
use std::{fs, thread};

use rusqlite::config::DbConfig;
use rusqlite::types::{Assign, ValueRef};
use rusqlite::{Connection, ErrorCode, OpenFlags, ToSql, ffi, params_from_iter};

use super::{CommitFailure, DEFAULT_LOCK_TIMEOUT, Engine, OpenOptions, RowSupplier, RowVisitor};
use crate::codec::Value;
use crate::error::{Error, Result};
use crate::layout::{Dialect, Table};
use files::OpenFiles;
use url::Location;

/// SQLite would take a file that is shorter than this for an empty database, and write over it.
const MIN_PAGE_BYTES: u64 = 512;
/// How long SQLite itself waits for a lock before we try again. Left alone, its pauses grow to 100
/// ms, during which a busy writer takes the lock again and again.
const SHORT_WAIT: Duration = Duration::from_millis(3);
const CACHED_STATEMENTS: usize = 256;
/// The size to which the write-ahead log is cut back. It is a little more than small commits write
/// between two checkpoints.
const MAX_IDLE_WAL_BYTES: usize = 5 << 20;

pub(super) struct Sqlite {
    connection: Connection,
    files: OpenFiles,
    lock_timeout: Duration,
}

impl From<Failure> for Error {
    fn from(Failure(error): Failure) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseBusy) => Self::Busy,
            Some(ErrorCode::NotADatabase) => not_a_database(),
            _ => Self::Engine(error.into()),
        }
    }
}

/// A wrapper, since `impl From<rusqlite::Error> for Error` would put `rusqlite` in the public API.
struct Failure(rusqlite::Error);

fn not_a_database() -> Error {
    Error::foreign("the file is not an SQLite database")
}

fn open_file(path: &Path, may_create: bool) -> Result<Connection> {
    // The file is not opened to check it, since closing it would drop all POSIX locks of this
    // process on it.
    match fs::metadata(path) {
        Ok(file) if file.is_file() && (1..MIN_PAGE_BYTES).contains(&file.len()) => {
            return Err(not_a_database());
        }
        Err(error) if error.kind() == ErrorKind::NotFound && !may_create => {
            return Err(Error::foreign("there is no such file, and none may be created"));
        }
        _ => {}
    }
    let mut flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    flags.set(OpenFlags::SQLITE_OPEN_CREATE, may_create);
    Ok(Connection::open_with_flags(path, flags).map_err(Failure)?)
}

/// `url` is what follows `sqlite:`.
pub(super) fn is_new_file(url: &str) -> Result<bool> {
    Ok(
        matches!(url::parse(url)?, Location::File { path, may_create: true } if !Path::new(&path).exists()),
    )
}

impl Sqlite {
    /// `url` is what follows `sqlite:`.
    pub(super) fn open(url: &str, options: &OpenOptions) -> Result<Self> {
        if options.schema.is_some() {
            return Err(Error::url("SQLite has no `schema`; give each model a file of its own"));
        }
        let mut files = OpenFiles::default();
        let connection = match url::parse(url)? {
            Location::Memory => Connection::open_in_memory().map_err(Failure)?,
            Location::File { path, may_create } => {
                let path =
                    std::path::absolute(path).map_err(|error| Error::Engine(error.into()))?;
                let connection = open_file(&path, may_create && options.may_create)?;
                files.watch(path);
                connection
            }
        };
        connection.busy_timeout(SHORT_WAIT).map_err(Failure)?;
        // Otherwise SQLite would read the quoted name of a missing column as a string.
        for quirk in [DbConfig::SQLITE_DBCONFIG_DQS_DDL, DbConfig::SQLITE_DBCONFIG_DQS_DML] {
            connection.set_db_config(quirk, false).map_err(Failure)?;
        }
        connection.set_prepared_statement_cache_capacity(CACHED_STATEMENTS);
        math::register(&connection).map_err(Failure)?;
        let lock_timeout = options.lock_timeout.unwrap_or(DEFAULT_LOCK_TIMEOUT);
        Ok(Self { connection, files, lock_timeout })
    }

    fn retry_while_busy<T>(
        &mut self,
        mut attempt: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let start = Instant::now();
        loop {
            match attempt(self) {
                // SQLite reports some locks as busy without waiting at all, so this pauses too.
                Err(Error::Busy) if start.elapsed() < self.lock_timeout => {
                    thread::sleep(SHORT_WAIT / 10)
                }
                outcome => return outcome,
            }
        }
    }

    fn control(&mut self, text: &str) -> rusqlite::Result<()> {
        self.connection.prepare_cached(text)?.execute([]).map(drop)
    }
}

impl Drop for Sqlite {
    /// If the database's file has been replaced, SQLite leaves the write-ahead log behind, and the
    /// next process would apply it to the new file. A checkpoint empties it into the old file.
    fn drop(&mut self) {
        if self.files.has_database_gone() {
            _ = self.connection.busy_timeout(DEFAULT_LOCK_TIMEOUT);
            _ = self.connection.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)");
        }
    }
}

impl Engine for Sqlite {
    fn dialect(&self) -> &Dialect {
        &Dialect::Sqlite
    }

    fn run_triggers(&mut self, are_run: bool) -> Result<()> {
        let setting = DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER;
        Ok(self.connection.set_db_config(setting, are_run).map(drop).map_err(Failure)?)
    }

    fn file(&self) -> Option<String> {
        self.connection.path().filter(|path| !path.is_empty()).map(str::to_owned)
    }

    fn lock_timeout(&self) -> Duration {
        self.lock_timeout
    }

    fn set_lock_timeout(&mut self, timeout: Duration) {
        self.lock_timeout = timeout;
    }

    fn query_autocommit(&mut self, query: &str) -> Result<Vec<i64>> {
        self.files.require_in_place()?;
        self.retry_while_busy(|this| this.integers(query))
    }

    fn begin_read(&mut self, _: &str) -> Result<()> {
        self.control("BEGIN").map_err(Failure)?;
        // The snapshot starts with the first read.
        self.query_autocommit("PRAGMA schema_version").map(drop)
    }

    fn begin_write(&mut self, query: &str) -> Result<Vec<i64>> {
        self.retry_while_busy(|this| Ok(this.control("BEGIN IMMEDIATE").map_err(Failure)?))?;
        self.integers(query)
    }

    fn commit(&mut self) -> Result<(), CommitFailure> {
        // If the file is replaced after this check, the effect is the same as if that happened just
        // after the commit.
        self.files
            .require_in_place()
            .map_err(|error| CommitFailure { error, is_in_doubt: false })?;
        self.control("COMMIT").map_err(|error| {
            // The frame that marks a commit is written last. So after a failed write the commit is
            // surely not in the log, unlike after a failed sync.
            let is_refused = error.sqlite_error().is_some_and(|it| {
                matches!(it.code, ErrorCode::ConstraintViolation | ErrorCode::DiskFull)
                    || it.extended_code.get() == ffi::SQLITE_IOERR_WRITE
            });
            CommitFailure { error: Failure(error).into(), is_in_doubt: !is_refused }
        })
    }

    /// After a failed sync the commit's frames are still in the write-ahead log, where recovery
    /// from a crash would find them. Any later commit overwrites them, so this makes one that
    /// changes nothing.
    fn rule_out_failed_commit(&mut self) -> Result<()> {
        let version = self.integers("PRAGMA user_version")?.pop().unwrap_or(0);
        self.run_ddl(&format!("PRAGMA user_version = {version}"))?;
        self.commit().map_err(|failure| failure.error)
    }

    fn roll_back(&mut self) {
        // Some errors end the transaction by themselves.
        if !self.connection.is_autocommit() {
            _ = self.control("ROLLBACK");
        }
    }

    fn prepare_for_tables(&mut self) -> Result<()> {
        // With foreign keys on, dropping a table would cascade into those of other programs.
        let pragmas = format!(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; \
             PRAGMA journal_size_limit = {MAX_IDLE_WAL_BYTES}; PRAGMA foreign_keys = OFF"
        );
        self.retry_while_busy(|this| this.run_ddl(&pragmas))
    }

    fn prepare_for_rows(&mut self) -> Result<()> {
        // The write-ahead log exists from the first read on, and for as long as this connection
        // does.
        self.query_autocommit("PRAGMA schema_version")?;
        if let Some(path) = self.file() {
            self.files.watch(format!("{path}-wal").into());
        }
        self.run_ddl("PRAGMA foreign_keys = ON")
    }

    fn table_names(&mut self) -> Result<Vec<String>> {
        let query = r"SELECT name FROM sqlite_schema WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite\_%' ESCAPE '\'";
        self.retry_while_busy(|this| this.texts(query, &[]))
    }

    fn run_ddl(&mut self, text: &str) -> Result<()> {
        Ok(self.connection.execute_batch(text).map_err(Failure)?)
    }

    fn execute(&mut self, text: &str, values: &[Value<'_>]) -> Result<u64> {
        let mut prepared = self.connection.prepare_cached(text).map_err(Failure)?;
        Ok(prepared.execute(params_from_iter(values)).map_err(Failure)? as u64)
    }

    fn bulk_insert(&mut self, table: &Table, rows: RowSupplier<'_>) -> Result<u64> {
        let mut prepared =
            self.connection.prepare_cached(&table.insert(&Dialect::Sqlite)).map_err(Failure)?;
        let (mut row, mut taken) = (Vec::new(), 0);
        while rows(&mut row)? {
            taken += prepared.execute(params_from_iter(&row)).map_err(Failure)? as u64;
        }
        Ok(taken)
    }

    fn query(&mut self, text: &str, values: &[Value<'_>], visit: RowVisitor<'_>) -> Result<()> {
        let mut prepared = self.connection.prepare_cached(text).map_err(Failure)?;
        let (columns, mut spare) = (prepared.column_count(), Vec::new());
        let mut rows = prepared.query(params_from_iter(values)).map_err(Failure)?;
        while let Some(row) = rows.next().map_err(Failure)? {
            let mut values = spare;
            values.resize_with(columns, || Value::Null);
            for (column, value) in values.iter_mut().enumerate() {
                read(value, row.get_ref(column).map_err(Failure)?);
            }
            visit(&values)?;
            spare = Value::recycle(values);
        }
        Ok(())
    }
}

/// Each arm has its own assignment, so that the value is built in place and not copied there.
#[inline(always)]
fn read<'a>(place: &mut Value<'a>, value: ValueRef<'a>) {
    match value {
        ValueRef::Null => {}
        ValueRef::Integer(number) => *place = Value::Integer(number),
        ValueRef::Real(number) => *place = Value::Real(number),
        ValueRef::Text(bytes) => match std::str::from_utf8(bytes) {
            Ok(text) => *place = Value::Text(Cow::Borrowed(text)),
            Err(_) => *place = Value::Bytes(Cow::Borrowed(bytes)),
        },
        ValueRef::Blob(bytes) => *place = Value::Bytes(Cow::Borrowed(bytes)),
    }
}

impl ToSql for Value<'_> {
    #[inline]
    fn to_sql(&self, parameter: Assign<'_>) -> rusqlite::Result<()> {
        match self {
            Self::Null => parameter.assign_null(),
            Self::Integer(number) => parameter.assign_int(*number),
            Self::Real(number) if !number.is_nan() && number.to_bits() != (-0.0_f64).to_bits() => {
                parameter.assign_real(*number)
            }
            // SQLite would make NaN a NULL, drop the sign of a zero, and round digits that come as
            // text.
            Self::Real(_) | Self::Wide { .. } => self.to_string().as_bytes().to_sql(parameter),
            Self::Text(text) => text.to_sql(parameter),
            Self::Bytes(bytes) => bytes.to_sql(parameter),
        }
    }
}
