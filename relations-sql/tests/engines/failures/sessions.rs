//! What every PostgreSQL session is checked for or set to, and what its errors show.

use std::time::Duration;

use relations_sql::{Database, Error};

use crate::sharing::processes::{Hall, NewSeat, Seat};
use relations_test_support::database::{Place, each_engine, postgres_url};

#[test]
fn the_server_gives_up_a_silent_holder_of_the_lock_unless_it_has_been_told_otherwise() {
    let Some(place) = Place::postgres() else { return };
    let mut db = place.open::<Hall>();
    let settings = "current_setting('tcp_keepalives_idle') || ' ' || current_setting('idle_in_transaction_session_timeout')";
    place.sql(&format!("CREATE TABLE seen (settings text DEFAULT {settings}); CREATE FUNCTION f() RETURNS trigger \
        LANGUAGE plpgsql SET search_path FROM CURRENT AS 'BEGIN INSERT INTO seen DEFAULT VALUES; RETURN NEW; END'; \
        CREATE TRIGGER t BEFORE INSERT ON seat FOR EACH ROW EXECUTE FUNCTION f()"));
    db.transaction(|tx| tx.insert(NewSeat::new(1))).unwrap();
    assert_eq!(place.sql("SELECT * FROM seen"), ["10 10min"]);

    let url = format!("{}&options=-cidle_in_transaction_session_timeout%3D500", place.url);
    let mut silent = Database::<Hall>::open(&url).unwrap();
    let outcome = silent.transaction(|tx| {
        db.transaction(|tx| tx.insert(NewSeat::new(2))).unwrap();
        tx.insert(NewSeat::new(3))
    });
    assert!(matches!(outcome, Err(Error::Engine(_))) && silent.refresh().unwrap());
    assert!(silent.model().all::<Seat>().map(Seat::row).eq([1, 2]));
}

#[test]
fn a_policy_that_hides_rows_refuses_the_model() {
    let Some(place) = Place::postgres() else { return };
    place.open::<Hall>().transaction(|tx| tx.insert_all([1, 2].map(NewSeat::new))).unwrap();
    let as_reader = format!("{}&options=-crole%3Dpg_read_all_data", place.url);
    assert_eq!(Database::<Hall>::open(&as_reader).unwrap().model().all::<Seat>().count(), 2);
    place.sql(
        "ALTER TABLE seat ENABLE ROW LEVEL SECURITY; CREATE POLICY few ON seat USING (\"row\" = 1)",
    );
    assert!(
        Database::<Hall>::open(&as_reader).unwrap_err().to_string().contains("row-level security")
    );
}

#[test]
fn a_database_that_would_change_text_is_refused() {
    let Some(server) = postgres_url() else { return };
    let (mut admin, name) = (
        postgres::Client::connect(&server, postgres::NoTls).unwrap(),
        format!("latin_{}", fastrand::u32(..)),
    );
    admin
        .batch_execute(&format!(
            "CREATE DATABASE {name} TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C'"
        ))
        .unwrap();
    let outcome = Database::<Hall>::open(&relations_test_support::database::with_parameter(
        &server,
        &format!("dbname={name}"),
    ))
    .map(drop);
    admin.batch_execute(&format!("DROP DATABASE {name} WITH (FORCE)")).unwrap();
    assert!(
        matches!(&outcome, Err(Error::Foreign { problem, .. }) if problem.contains("LATIN1")),
        "{outcome:?}"
    );
}

#[test]
fn any_timeout_that_ends_the_wait_for_the_lock_is_busy() {
    let Some(place) = Place::postgres() else { return };
    let mut holder = place.open::<Hall>();
    for timeout in ["statement_timeout", "lock_timeout"] {
        let mut other =
            Database::<Hall>::open(&format!("{}&options=-c{timeout}%3D1s", place.url)).unwrap();
        let start = std::time::Instant::now();
        let outcome = holder.transaction(|_| Ok(other.transaction(|_| Ok(())))).unwrap();
        assert!(matches!(outcome, Err(Error::Busy)), "{outcome:?}");
        assert!(
            start.elapsed() < Duration::from_secs(10),
            "the URL's own `{timeout}` has not counted"
        );
    }
}

#[test]
fn a_constraint_of_the_server_does_not_show_the_row() {
    let Some(place) = Place::postgres() else { return };
    let mut db = place.open::<Hall>();
    for check in ["note IS NULL", "note::integer > 0"] {
        place.sql(&format!("ALTER TABLE seat DROP CONSTRAINT IF EXISTS own; ALTER TABLE seat ADD CONSTRAINT own CHECK ({check})"));
        let error = db
            .transaction(|tx| tx.insert(NewSeat { row: 1, note: Some("s3cret".into()) }))
            .unwrap_err();
        let shown = format!("{error} {error:?}");
        assert!(shown.contains("SQLSTATE") && !shown.contains("s3cret"), "{shown}");
    }
}

#[test]
fn no_call_and_no_drop_panics_within_a_runtime() {
    each_engine(|place| {
        let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
        let mut outside = place.open::<Hall>();
        runtime.block_on(async move {
            let mut db = place.open::<Hall>();
            db.transaction(|tx| tx.insert_all((0..20).map(NewSeat::new))).unwrap();
            assert!(outside.refresh().unwrap() && outside.model().all::<Seat>().count() == 20);
        });
    });
}

#[test]
fn a_row_that_a_trigger_skips_fails_the_commit() {
    each_engine(|place| {
        let mut db = place.open::<Hall>();
        place.sql(match place.is_postgres() {
            true => "CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END'; \
                     CREATE TRIGGER t BEFORE INSERT ON seat FOR EACH ROW WHEN (NEW.\"row\" = 0) EXECUTE FUNCTION f()",
            false => "CREATE TRIGGER t BEFORE INSERT ON seat WHEN NEW.row = 0 BEGIN SELECT RAISE(IGNORE); END; SELECT 1",
        });
        for count in [1, 7, 8, 100] {
            let refusal =
                db.transaction(|tx| tx.insert_all((0..count).map(NewSeat::new))).unwrap_err();
            assert!(refusal.to_string().contains("trigger"), "{refusal}");
        }
        assert_eq!(
            (db.model().all::<Seat>().count(), place.sql("SELECT * FROM seat")),
            (0, vec![])
        );
    });
}
