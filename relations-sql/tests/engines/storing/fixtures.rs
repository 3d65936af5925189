//! Databases that releases have written, which must open whole for ever.

use relations_sql::Database;

use crate::saved;
use crate::storing::tables::{Music, NewTag, music};
use relations_test_support::database::{Place, each_engine};

mod works {
    include!("../saved/works.rs");
}

/// Writes what each fixture holds: a whole model, and then one commit.
fn write(place: &Place) -> Database<Music> {
    let mut db = Database::create(&place.url, music()).unwrap();
    db.transaction(|tx| tx.insert(NewTag::new("later"))).unwrap();
    db
}

fn restore(place: &Place, [sqlite, postgres]: [&str; 2]) {
    match place.is_postgres() {
        true => place.sql(postgres),
        false => place.sql(&format!("PRAGMA foreign_keys = OFF; {sqlite}; SELECT 1")),
    };
}

fn rows(place: &Place) -> Vec<String> {
    place.dump().into_iter().filter(|it| !it.starts_with("_relations_")).collect()
}

#[test]
fn a_database_of_format_1_opens_whole_and_keeps_its_rows() {
    each_engine(|place| {
        restore(
            place,
            [
                include_str!("../saved/format-1.sqlite.sql"),
                include_str!("../saved/format-1.postgres.sql"),
            ],
        );
        let (before, options) = (rows(place), Database::<Music>::options());
        let plan = options.plan(&place.url).unwrap();
        assert_eq!(
            plan.to_string(),
            "convert this library's own tables from format 1 to 2\nrecord the new declaration"
        );
        assert!(!plan.is_additive() && options.clone().migrate(false).open(&place.url).is_err());

        let mut db = place.open::<Music>();
        assert_eq!(
            (saved(db.model()), rows(place)),
            (saved(write(&place.fresh()).model()), before)
        );
        assert_eq!(place.sql("SELECT count(changes) FROM _relations_log"), ["0"]);
        assert!(options.plan(&place.url).unwrap().is_empty());
        place.sql("UPDATE tag SET text = 'today' WHERE text = 'later'");
        assert!(db.transaction(|tx| tx.insert(NewTag::new("today"))).is_err());
        db.transaction(|tx| tx.insert(NewTag::new("later"))).unwrap();
    });
}

/// Compares it with what was stored: a whole model, and one commit.
fn open_works(place: &Place) {
    let (mut db, mut expected) = (place.open::<works::Works>(), works::works());
    expected.insert(works::NewTask::new(5u32)).unwrap();
    let bytes = |model| postcard::to_stdvec(model).unwrap();
    assert_eq!(bytes(db.model()), bytes(&expected));
    db.transaction(|tx| tx.insert(works::NewTask::new(6u32))).unwrap();
}

#[test]
fn every_rule_of_format_1_is_known_again() {
    each_engine(|place| {
        restore(
            place,
            [
                include_str!("../saved/works-1.sqlite.sql"),
                include_str!("../saved/works-1.postgres.sql"),
            ],
        );
        assert_eq!(
            Database::<works::Works>::options()
                .plan(&place.url)
                .unwrap()
                .to_string()
                .lines()
                .count(),
            2
        );
        open_works(place);
    });
}

#[test]
fn a_database_of_format_2_opens_without_a_migration() {
    each_engine(|place| {
        restore(
            place,
            [
                include_str!("../saved/works-2.sqlite.sql"),
                include_str!("../saved/works-2.postgres.sql"),
            ],
        );
        assert!(Database::<works::Works>::options().plan(&place.url).unwrap().is_empty());
        let (log, fresh) =
            ("SELECT numbers, changes FROM _relations_log ORDER BY revision", place.fresh());
        let mut today = Database::create(&fresh.url, works::works()).unwrap();
        today.transaction(|tx| tx.insert(works::NewTask::new(5u32))).unwrap();
        assert_eq!(place.sql(log), fresh.sql(log));
        open_works(place);
    });
}
