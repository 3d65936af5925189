//! Servers that lag, turn read-only, stay silent or share their sessions. Whatever happens, the error and
//! the model agree with what the database holds.

use std::net::TcpListener;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use postgres::{Client, NoTls};
use relations_sql::{Database, Error};

use super::proxy::{Plan, proxy};
use super::server::Server;
use crate::sharing::processes::{Hall, add, rows};
use relations_test_support::database::Place;

fn host(url: &str) -> &str {
    url.split(['@', '/']).nth(3).unwrap()
}

/// Polls until a query on the server gives true.
fn wait_for(client: &mut Client, query: &str) {
    for _ in 0..600 {
        if client.query_one(query, &[]).is_ok_and(|row| row.get(0)) {
            return;
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    panic!("never true: {query}");
}

#[test]
fn a_lagging_standby_is_not_asked_and_a_promoted_one_takes_over() {
    let (Some(primary), Some(standby)) = (Server::new(), Server::new()) else { return };
    let (first, plan) = (primary.start(""), Arc::<Mutex<Plan>>::default());
    add(&mut Database::open(&first).unwrap(), 1).unwrap();
    let second = standby.script("follow", &[primary.folder.path().to_str().unwrap()]).unwrap();
    let mut follower = Client::connect(&second, NoTls).unwrap();
    follower.batch_execute("SELECT pg_wal_replay_pause()").unwrap();
    assert!(Database::<Hall>::open(&second).unwrap_err().to_string().contains("standby"));

    let relayed = proxy(&first, &plan);
    let both = relayed.replace(host(&relayed), &format!("{},{}", host(&relayed), host(&second)));
    let mut db = Database::<Hall>::open(&both).unwrap();
    *plan.lock().unwrap() =
        Plan { cut_at: Some("COMMIT\0"), delivers: true, stays_down: true, is_down: false };
    assert!(matches!(add(&mut db, 2), Err(Error::Unsettled(_))) && db.settle().is_err());
    assert_eq!(rows(&db), [1]);

    follower.batch_execute("SELECT pg_wal_replay_resume()").unwrap();
    wait_for(&mut follower, "SELECT count(*) = 2 FROM seat");
    primary.stop();
    follower.batch_execute("SELECT pg_promote()").unwrap();
    assert_eq!(db.settle().unwrap(), Some(true));
    add(&mut db, 3).unwrap();
    assert_eq!([rows(&db), rows(&Database::open(&second).unwrap())], [[1, 2, 3]; 2]);
}

#[test]
fn a_server_that_turns_read_only_stores_nothing_until_it_takes_writes_again() {
    let Some(server) = Server::new() else { return };
    let url = server.start("");
    let (mut db, mut admin) =
        (Database::<Hall>::open(&url).unwrap(), Client::connect(&url, NoTls).unwrap());
    let mut set = |name: &str, value: &str| {
        admin.batch_execute(&format!("ALTER SYSTEM SET {name} = {value}")).unwrap();
        admin.batch_execute("SELECT pg_reload_conf()").unwrap();
        wait_for(&mut admin, &format!("SELECT current_setting('{name}') = '{value}'"));
    };
    set("default_transaction_read_only", "on");
    for _ in 0..2 {
        assert!(add(&mut db, 1).unwrap_err().to_string().contains("read-only"));
    }
    set("default_transaction_read_only", "off");
    add(&mut db, 2).unwrap();

    // Nor does a reload turn the session's commits asynchronous.
    set("synchronous_commit", "off");
    admin
        .batch_execute(
            "ALTER TABLE seat ADD CHECK (current_setting('synchronous_commit') = 'on') NOT VALID",
        )
        .unwrap();
    add(&mut db, 3).unwrap();
    assert_eq!([rows(&db), rows(&Database::open(&url).unwrap())], [[2, 3]; 2]);
}

#[test]
fn a_server_that_accepts_and_never_answers_is_given_up_for_the_next() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let silent = listener.local_addr().unwrap();
    let error =
        Database::<Hall>::open(&format!("postgres://nobody@{silent}/none?connect_timeout=1"));
    assert!(error.unwrap_err().to_string().contains("has not answered in time"));

    let Some(place) = Place::postgres() else { return };
    let both = place.url.replace(host(&place.url), &format!("{silent},{}", host(&place.url)));
    add(&mut Database::open(&format!("{both}&connect_timeout=3")).unwrap(), 1).unwrap();
    assert_eq!(rows(&place.open()), [1]);
}

#[test]
fn behind_a_pooler_a_shared_session_is_refused_and_one_of_our_own_works() {
    let Some(server) = Server::new() else { return };
    let direct = server.start("");
    let pool = |mode| server.script("pool", &[mode]);
    let (Some(by_session), Some(by_transaction)) = (pool("session"), pool("transaction")) else {
        assert!(
            std::env::var_os("RELATIONS_REQUIRE_POSTGRES").is_none(),
            "PgBouncer does not start"
        );
        return eprintln!("skipped: PgBouncer does not start");
    };
    let [mut one, mut other] = [(); 2].map(|()| Database::<Hall>::open(&by_session).unwrap());
    add(&mut one, 1).and(add(&mut other, 2)).and(add(&mut one, 3)).unwrap();

    let mut db = Database::<Hall>::open(&by_transaction).unwrap();
    add(&mut db, 4).unwrap();
    // Another client takes the server's connection that has our statements.
    let mut rival = Client::connect(&by_transaction, NoTls).unwrap();
    rival.batch_execute("BEGIN; SELECT 1").unwrap();
    let refusal = add(&mut db, 5).unwrap_err();
    assert!(refusal.to_string().contains("a pooler shares the session"), "{refusal}");
    assert_eq!([rows(&db), rows(&Database::open(&direct).unwrap())], [[1, 2, 3, 4]; 2]);
}
