//! Locks that are held too long, connections that drop, and what the errors give away.

use std::net::TcpListener;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use relations_sql::{Database, Error};

use super::proxy::{Plan, proxy};
use crate::saved;
use crate::storing::tables::{Music, NewTag, Tag, music};
use relations_test_support::database::{Place, each_engine};

#[test]
fn a_lock_that_is_held_too_long_is_an_error_and_keeps_no_reader_out() {
    each_engine(|place| {
        let (mut holder, mut other) = (place.open::<Music>(), place.open::<Music>());
        other.set_lock_timeout(Duration::from_millis(50));
        holder
            .transaction(|tx| {
                assert!(matches!(
                    other.transaction(|tx| tx.insert(NewTag::new("late"))),
                    Err(Error::Busy)
                ));
                assert!(
                    !other.refresh().unwrap()
                        && place.open::<Music>().model().all::<Tag>().count() == 0
                );
                tx.insert(NewTag::new("first"))
            })
            .unwrap();
        other.transaction(|tx| tx.insert(NewTag::new("second"))).unwrap();
        assert!(other.model().all::<Tag>().map(Tag::text).eq(["first", "second"]));
    });
}

#[test]
fn what_the_database_refuses_leaves_the_model_and_its_orders_as_they_were() {
    each_engine(|place| {
        let mut db = Database::create(&place.url, music()).unwrap();
        place.sql("CREATE UNIQUE INDEX one_case ON tag (lower(text)); \
                   CREATE TABLE review (tag_id BIGINT REFERENCES tag DEFERRABLE INITIALLY DEFERRED); INSERT INTO review VALUES (1)");
        db.track_changes(true);
        let (artist, calm) = (
            db.model().artist_by_number(2).unwrap().id(),
            db.model().tag_by_text("calm").unwrap().id(),
        );
        let releases: Vec<_> = db.model().view(artist).releases().map(|it| it.id()).collect();
        // One fails at its statement, and one at the commit.
        for is_late in [false, true] {
            let outcome = db.transaction(|tx| {
                tx.edit(artist)?.releases_mut().move_to(2, releases[0])?;
                if is_late {
                    tx.remove(calm).map(drop)
                } else {
                    tx.insert(NewTag::new("CALM")).map(drop)
                }
            });
            assert!(matches!(outcome, Err(Error::Engine(_))), "{outcome:?}");
            assert_eq!((saved(db.model()), db.take_changes()), (saved(&music()), vec![]));
        }
        db.transaction(|tx| tx.edit(artist)?.releases_mut().move_to(1, releases[2])).unwrap();
        assert_eq!(saved(place.open::<Music>().model()), saved(db.model()));
    });
}

#[test]
fn a_dropped_connection_is_an_error_unless_the_commit_is_found() {
    let Some(place) = Place::postgres() else { return };
    let plan = Arc::<Mutex<Plan>>::default();
    let mut db = Database::<Music>::open(&proxy(&place.url, &plan)).unwrap();
    for (word, delivers, is_stored) in
        [("first", true, false), ("COMMIT\0", false, false), ("COMMIT\0", true, true)]
    {
        *plan.lock().unwrap() = Plan { cut_at: Some(word), delivers, ..Plan::default() };
        let outcome = db.transaction(|tx| tx.insert(NewTag::new("first")));
        assert!(
            if is_stored { outcome.is_ok() } else { matches!(outcome, Err(Error::Engine(_))) },
            "{outcome:?}"
        );
        assert_eq!(saved(db.model()), saved(place.open::<Music>().model()));
        assert_eq!(db.model().all::<Tag>().count(), usize::from(is_stored));
    }
    db.transaction(|tx| tx.insert(NewTag::new("second"))).unwrap();
    assert_eq!(db.settle().unwrap(), None);
}

#[test]
fn a_commit_whose_outcome_is_unknown_says_so_and_is_settled_later() {
    let Some(place) = Place::postgres() else { return };
    let plan = Arc::<Mutex<Plan>>::default();
    let mut db = Database::<Music>::open(&proxy(&place.url, &plan)).unwrap();
    for (delivers, other) in [(false, "a"), (true, "b")] {
        *plan.lock().unwrap() =
            Plan { cut_at: Some("COMMIT\0"), delivers, stays_down: true, is_down: false };
        let error = db.transaction(|tx| tx.insert(NewTag::new("doubtful"))).unwrap_err();
        assert!(
            error.to_string().starts_with("it is unknown whether the transaction was stored"),
            "{error}"
        );
        assert!(db.model().tag_by_text("doubtful").is_none() && db.settle().is_err());

        place.open::<Music>().transaction(|tx| tx.insert(NewTag::new(other))).unwrap();
        plan.lock().unwrap().is_down = false;
        assert_eq!(
            (db.settle().unwrap(), db.model().tag_by_text("doubtful").is_some()),
            (Some(delivers), delivers)
        );
        assert_eq!(saved(db.model()), saved(place.open::<Music>().model()));
    }
}

#[test]
fn no_message_shows_a_password() {
    // A port of our own, at which every connection is dropped.
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let host = listener.local_addr().unwrap();
    thread::spawn(move || listener.incoming().for_each(drop));
    let mut urls = vec![
        format!("postgres://user:hunter2@{host}/shop"),
        format!("postgres://user@{host}/shop?password=hunter2"),
        format!("postgres://user:x@{host}/shop?hunter2=1"),
        format!("postgres://user:x@{host}/shop?hunter2"),
        format!("postgre://user:hunter2@{host}/shop"),
        "postgres://user:hunter2/shop".to_owned(),
        "host=localhost password=hunter2".to_owned(),
    ];
    urls.extend(
        relations_test_support::database::postgres_url()
            .map(|url| format!("postgres://nobody:hunter2@{}", url.split_once('@').unwrap().1)),
    );
    for url in urls {
        let error = Database::<Music>::open(&url).unwrap_err();
        assert!(!format!("{error} {error:?}").contains("hunter2"), "{error:?}");
    }
}

#[test]
fn a_model_that_could_not_be_opened_again_is_not_stored() {
    use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
    static LIMIT: AtomicU8 = AtomicU8::new(0);
    fn limit() -> u8 {
        LIMIT.load(Relaxed)
    }
    relations_runtime::relations! {
        #[derive(Serialize, Deserialize)]
        model Scale;
        entity Load { weight: u8, #[invariant] fits: bool = weight <= limit() }
    }
    each_engine(|place| {
        let mut db = Scale::new();
        LIMIT.store(9, Relaxed);
        db.insert(NewLoad::new(5)).unwrap();
        LIMIT.store(1, Relaxed);
        assert!(matches!(Database::create(&place.url, db).unwrap_err().error, Error::Refused(_)));
        assert_eq!(place.open::<Scale>().model().all::<Load>().count(), 0);
    });
}

#[test]
fn an_incomplete_list_of_reads_stores_nothing() {
    relations_runtime::relations! {
        #[derive(Serialize, Deserialize)]
        model Scale;
        entity Load { limit: u8, weight: u8, #[invariant(reads(limit))] fits: bool = { this.weight() <= this.limit() } }
    }
    each_engine(|place| {
        let mut db = place.open::<Scale>();
        let insert = || db.transaction(|tx| tx.insert(NewLoad::new(5, 1)));
        let panic = std::panic::catch_unwind(std::panic::AssertUnwindSafe(insert)).unwrap_err();
        assert!(panic.downcast_ref::<String>().unwrap().contains("reads `Load::weight`"));
        for db in [db, place.open()] {
            assert_eq!(db.model().all::<Load>().count(), 0);
        }
    });
}
