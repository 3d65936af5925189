//! The choices for opening a database, and the model that a failed `create` hands back.

use std::time::Duration;

use relations_runtime::relations;
use relations_sql::{Database, Error};

use relations_test_support::database::{Place, each_engine, postgres_url};

mod first {
    relations_runtime::relations! { #[derive(Serialize, Deserialize)] pub model Pad; entity Note { any: f64* } }
}
relations! { #[derive(Serialize, Deserialize)] model Pad; entity Note { any: f64*, colour: u8? } }

#[test]
fn what_may_not_be_created_or_migrated_stays_as_it_is() {
    each_engine(|place| {
        let strict = Database::<Pad>::options().create(false).migrate(false);
        assert!(matches!(strict.open(&place.url), Err(Error::Foreign { .. })));
        assert_eq!(std::fs::read_dir(&place.folder).unwrap().count(), 0);
        assert_eq!(place.tables(), [""; 0]);
        assert!(matches!(strict.open(&place.url), Err(Error::Foreign { .. })));

        place.open::<first::Pad>();
        let before = place.dump();
        assert!(strict.open(&place.url).unwrap_err().to_string().contains("may not be migrated"));
        assert_eq!(place.dump(), before);
        place.open::<Pad>();
        strict.open(&place.url).unwrap();
        Database::<first::Pad>::options().migrate(false).open(&place.url).unwrap();
    });
}

#[test]
fn opening_waits_for_a_lock_as_long_as_it_is_told() {
    each_engine(|place| {
        let mut holder = place.open::<first::Pad>();
        let migrate =
            |timeout| Database::<Pad>::options().lock_timeout(timeout).open(&place.url).map(drop);
        std::thread::scope(|scope| {
            let patient = holder.transaction(|_| {
                let patient = scope.spawn(|| migrate(Duration::MAX));
                assert!(matches!(migrate(Duration::from_millis(200)), Err(Error::Busy)));
                Ok(patient)
            });
            patient.unwrap().join().unwrap().unwrap();
        });
    });
}

#[test]
fn each_tenant_has_the_schema_that_is_chosen_for_it() {
    let refusal = Database::<Pad>::options().schema("one").open("sqlite::memory:");
    assert!(matches!(refusal, Err(Error::Url { .. })));
    let Some(server) = postgres_url() else { return };
    let [one, other] = [(); 2].map(|()| Place::on(&server));
    let schema = other.url.rsplit('=').next().unwrap();
    let mut db = Database::<Pad>::options().schema(schema).open(&one.url).unwrap();
    db.transaction(|tx| tx.insert(NewNote::new())).unwrap();
    assert_eq!([one, other].map(|it| it.open::<Pad>().model().all::<Note>().count()), [0, 1]);
    assert!(matches!(Database::<Pad>::options().schema("").open(&server), Err(Error::Url { .. })));
}

#[test]
fn a_failed_create_hands_the_model_back_with_its_history() {
    each_engine(|place| {
        let mut model = Pad::new();
        model.set_undo_limit(5);
        let note = model.insert(NewNote::new());
        model.edit(note).unwrap().set_any(vec![f64::NAN]);
        let model = Database::create("nowhere:", model).unwrap_err().model;
        let mut failure = Database::create(&place.url, model).unwrap_err();
        assert!(matches!(failure.error, Error::Value { .. }) && failure.model.undo());
        assert!(Database::create(&place.url, failure.model).unwrap().model().get(note).is_some());
    });
}
