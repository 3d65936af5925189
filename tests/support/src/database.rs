//! An empty database for one test, and plain SQL on it as another tool would run it.

use std::env;

use postgres::{Client, NoTls, SimpleQueryMessage};
use relations_sql::{Database, Storable};
use rusqlite::types::ValueRef;
use tempfile::TempDir;

/// An empty database, which is removed when this is dropped.
pub struct Place {
    /// What `Database::open` takes.
    pub url: String,
    /// A scratch folder, which holds the file of a SQLite database.
    pub folder: TempDir,
    /// The server's own URL, and the schema.
    postgres: Option<(String, String)>,
}

/// The URL of the shared PostgreSQL server. If there is none, this prints that the test is skipped.
pub fn postgres_url() -> Option<String> {
    let url = env::var("RELATIONS_POSTGRES_URL").ok();
    if url.is_none() {
        assert!(
            env::var_os("RELATIONS_REQUIRE_POSTGRES").is_none(),
            "RELATIONS_POSTGRES_URL is not set"
        );
        // The test harness would capture and hide what `eprintln!` prints.
        let skipped = "skipped on PostgreSQL: RELATIONS_POSTGRES_URL is not set\n";
        _ = std::io::Write::write_all(&mut std::io::stderr(), skipped.as_bytes());
    }
    url
}

/// Adds `name=value` to the query of a URL.
pub fn with_parameter(url: &str, parameter: &str) -> String {
    format!("{url}{}{parameter}", if url.contains('?') { '&' } else { '?' })
}

/// Runs a test again in a child process with these variables, and returns what it prints after
/// `child: `. `test` is a part of the test's name that no other test has.
pub fn in_child(test: &str, variables: &[(&str, &str)]) -> String {
    let mut child = std::process::Command::new(env::current_exe().unwrap());
    let output =
        child.args(["--nocapture", test]).envs(variables.iter().copied()).output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    let said = text.lines().find_map(|line| Some(line.split_once("child: ")?.1));
    said.unwrap_or_else(|| panic!("{output:?}")).to_owned()
}

/// Runs a test on each engine.
pub fn each_engine(test: impl Fn(&Place)) {
    test(&Place::sqlite());
    Place::postgres().iter().for_each(test);
}

impl Place {
    /// A new SQLite file.
    pub fn sqlite() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self {
            url: format!("sqlite:{}", folder.path().join("test.db").display()),
            folder,
            postgres: None,
        }
    }

    /// A new schema on the shared server, if there is one.
    pub fn postgres() -> Option<Self> {
        postgres_url().map(|server| Self::on(&server))
    }

    /// A new schema on the PostgreSQL server at this URL.
    pub fn on(server: &str) -> Self {
        let schema = format!("test_{}", fastrand::u64(..));
        let url = with_parameter(server, &format!("schema={schema}"));
        Self {
            url,
            folder: tempfile::tempdir().unwrap(),
            postgres: Some((server.to_owned(), schema)),
        }
    }

    /// Another empty database on the same engine.
    pub fn fresh(&self) -> Self {
        self.postgres.as_ref().map_or_else(Self::sqlite, |(server, _)| Self::on(server))
    }

    /// Whether the engine is PostgreSQL.
    pub fn is_postgres(&self) -> bool {
        self.postgres.is_some()
    }

    /// Opens it, and panics if that fails.
    #[track_caller]
    pub fn open<M: Storable>(&self) -> Database<M> {
        Database::open(&self.url).unwrap_or_else(|error| panic!("{error}"))
    }

    /// The message with which opening it fails.
    #[track_caller]
    pub fn refusal<M: Storable>(&self) -> String {
        Database::<M>::open(&self.url).unwrap_err().to_string()
    }

    /// Runs statements, and returns each row of the last one with `|` between its values.
    pub fn try_sql(&self, statements: &str) -> Result<Vec<String>, String> {
        match &self.postgres {
            None => sqlite_rows(&self.url["sqlite:".len()..], statements)
                .map_err(|error| error.to_string()),
            Some((server, schema)) => {
                let text = format!(
                    "CREATE SCHEMA IF NOT EXISTS {schema}; SET search_path = {schema}; {statements}"
                );
                postgres_rows(server, &text).map_err(|error| format!("{error:?}"))
            }
        }
    }

    /// As `try_sql`, but panics on an error.
    #[track_caller]
    pub fn sql(&self, statements: &str) -> Vec<String> {
        self.try_sql(statements).unwrap_or_else(|error| panic!("{statements}: {error}"))
    }

    /// Runs statements with the foreign keys off.
    #[track_caller]
    pub fn force(&self, statements: &str) {
        let off = if self.is_postgres() {
            "SET session_replication_role = replica"
        } else {
            "PRAGMA foreign_keys = OFF"
        };
        self.sql(&format!("{off}; {statements}"));
    }

    /// The names of all its tables.
    pub fn tables(&self) -> Vec<String> {
        self.sql(match self.is_postgres() {
            true => {
                "SELECT tablename FROM pg_tables WHERE schemaname = current_schema() ORDER BY 1"
            }
            false => "SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY 1",
        })
    }

    /// Every row of every table, after the table's name.
    pub fn dump(&self) -> Vec<String> {
        let rows = |table: String| {
            self.sql(&format!("SELECT * FROM \"{table}\""))
                .into_iter()
                .map(move |row| format!("{table}: {row}"))
        };
        let mut rows: Vec<String> =
            self.tables().into_iter().flat_map(rows).chain(self.tables()).collect();
        rows.sort_unstable();
        rows
    }

    /// Like `refusal`, and asserts that the attempt has changed no row.
    #[track_caller]
    pub fn harmless_refusal<M: Storable>(&self) -> String {
        let (before, refusal) = (self.dump(), self.refusal::<M>());
        assert_eq!(self.dump(), before);
        refusal
    }

    /// The names of the model's tables and of those of other tools, without the library's own.
    pub fn plain_tables(&self) -> Vec<String> {
        self.tables().into_iter().filter(|name| !name.starts_with('_')).collect()
    }

    /// A connection of another tool that stays open. Only for PostgreSQL.
    pub fn client(&self) -> Client {
        let (server, schema) = self.postgres.as_ref().unwrap();
        let mut client = Client::connect(server, NoTls).unwrap();
        client.batch_execute(&format!("SET search_path = {schema}")).unwrap();
        client
    }

    /// Waits until some session waits for a lock that this one holds.
    pub fn await_waiter(holder: &mut Client) {
        let query = "SELECT FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid))";
        while holder.query(query, &[]).unwrap().is_empty() {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
    }

    /// Deletes all of the log but its last commit, so that a process that is behind must reload.
    pub fn cut_log(&self) {
        self.sql("DELETE FROM _relations_log WHERE revision < (SELECT max(revision) FROM _relations_log)");
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        if let Some((server, schema)) = &self.postgres {
            _ = postgres_rows(
                server,
                &format!("SET lock_timeout = 2000; DROP SCHEMA {schema} CASCADE"),
            );
        }
    }
}

fn sqlite_rows(path: &str, statements: &str) -> rusqlite::Result<Vec<String>> {
    let (connection, (earlier, last)) = (
        rusqlite::Connection::open(path)?,
        statements.rsplit_once("; ").unwrap_or(("", statements)),
    );
    connection.execute_batch(&format!("PRAGMA foreign_keys = ON; {earlier}"))?;
    let mut statement = connection.prepare(last)?;
    let columns = statement.column_count();
    let text = |value: ValueRef<'_>| match value {
        ValueRef::Null => String::new(),
        ValueRef::Integer(number) => number.to_string(),
        ValueRef::Real(number) => number.to_string(),
        ValueRef::Text(text) => String::from_utf8_lossy(text).into_owned(),
        ValueRef::Blob(bytes) => {
            bytes.iter().fold("\\x".to_owned(), |text, byte| format!("{text}{byte:02x}"))
        }
    };
    statement
        .query_map([], |row| {
            Ok((0..columns).map(|it| text(row.get_ref_unwrap(it))).collect::<Vec<_>>().join("|"))
        })?
        .collect()
}

fn postgres_rows(server: &str, statements: &str) -> Result<Vec<String>, postgres::Error> {
    let mut rows = Vec::new();
    for message in Client::connect(server, NoTls)?.simple_query(statements)? {
        match message {
            SimpleQueryMessage::RowDescription(_) => rows.clear(),
            SimpleQueryMessage::Row(row) => rows.push(
                (0..row.len()).map(|it| row.get(it).unwrap_or("")).collect::<Vec<_>>().join("|"),
            ),
            _ => {}
        }
    }
    Ok(rows)
}
