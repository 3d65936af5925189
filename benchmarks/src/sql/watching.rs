//! What noticing the writes of other tools adds to a commit. The library has no way to turn that off,
//! so the statements of one of its commits are run by hand, with and without the parts that notice.

use std::cell::RefCell;

use postgres::{Client, NoTls};
use relations_sql::Database;
use rusqlite::Connection;
use rusqlite::config::DbConfig;

use super::site::{Engine, Site};
use super::{COMMITS, model, rows};
use crate::race::Rounds;
use crate::report::Report;
use crate::stopwatch::Stopwatch;

const UPDATE: &str = "UPDATE purchase SET cents = cents + 1 WHERE number = $1";
const LOG: &str = "INSERT INTO _relations_log VALUES ($1, 1, 1, '', '')";

/// Makes one commit.
type Commit = Box<dyn FnMut()>;

fn head_query(noticing: &str) -> String {
    format!(
        "SELECT revision, token, bytes{noticing} FROM _relations_log ORDER BY revision DESC LIMIT 1"
    )
}

fn on_sqlite(site: &Site, notices: bool) -> rusqlite::Result<Commit> {
    let connection = Connection::open(&site.url()["sqlite:".len()..])?;
    connection.execute_batch("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON")?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER, false)?;
    let head = head_query(if notices { ", (SELECT writes FROM _relations_outside)" } else { "" });
    let commit = move || -> rusqlite::Result<()> {
        connection.prepare_cached("BEGIN IMMEDIATE")?.execute([])?;
        let revision: i64 = connection.prepare_cached(&head)?.query_row([], |it| it.get(0))?;
        if notices {
            connection
                .prepare_cached("PRAGMA schema_version")?
                .query_row([], |it| it.get::<_, i64>(0))?;
        }
        connection.prepare_cached(LOG)?.execute([revision + 1])?;
        connection.prepare_cached(UPDATE)?.execute([revision * 7919 % 9000 + 1])?;
        connection.prepare_cached("COMMIT")?.execute([]).map(drop)
    };
    Ok(Box::new(move || commit().expect("it is stored")))
}

fn on_postgres(server: &str, schema: &str, notices: bool) -> Result<Commit, postgres::Error> {
    let mut client = Client::connect(server, NoTls)?;
    client.batch_execute(&format!("SET search_path = {schema}; SET relations.session = 'ours'"))?;
    let noticing = ", (SELECT count(*) FROM _relations_outside), \
                    _relations_digest(ARRAY['customer'::regclass, 'purchase'::regclass]::oid[])";
    if !notices {
        client.batch_execute("DROP TRIGGER _relations_outside ON purchase")?;
    }
    let head = client.prepare(&head_query(if notices { noticing } else { "" }))?;
    let write = client.prepare(&format!("WITH entry AS ({LOG}) {}", UPDATE.replace("$1", "$2")))?;
    let mut commit = move || -> Result<(), postgres::Error> {
        client.batch_execute("BEGIN; SELECT pg_advisory_xact_lock(1)")?;
        let revision: i64 = client.query_one(&head, &[])?.get(0);
        client.execute(&write, &[&(revision + 1), &(revision * 7919 % 9000 + 1)])?;
        client.batch_execute("COMMIT")
    };
    Ok(Box::new(move || commit().expect("it is stored")))
}

/// Adds a table for each engine.
pub fn report(report: &mut Report) {
    for engine in Engine::available() {
        let sites = [(); 2].map(|()| Site::new(&engine));
        let [with, without] = [true, false].map(|notices| {
            let site = &sites[usize::from(notices)];
            drop(Database::create(&site.url(), model(&rows(10_000))).expect("it is new"));
            let commit = RefCell::new(match site {
                Site::Folder(_) => on_sqlite(site, notices).expect("it opens"),
                Site::Schema { server, name } => {
                    on_postgres(server, name, notices).expect("it opens")
                }
            });
            move |stopwatch: &mut Stopwatch| {
                stopwatch.time_each("Commit", COMMITS, || {
                    (0..COMMITS).for_each(|_| commit.borrow_mut()())
                });
            }
        });
        report.race(
            engine.name(),
            Rounds::USUAL,
            &[("not noticing", &without), ("noticing", &with)],
        );
    }
}
