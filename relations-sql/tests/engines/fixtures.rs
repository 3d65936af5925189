//! Databases that releases have written, which must open whole for ever.

use relations_sql::Database;

use crate::place::{Place, each_engine};
use crate::saved;
use crate::tables::{Music, NewTag, music};

/// What each has: a model that was stored whole, and one commit.
fn write(place: &Place) -> Database<Music> {
    let mut db = Database::create(&place.url, music()).unwrap();
    db.transaction(|tx| tx.insert(NewTag::new("later"))).unwrap();
    db
}

#[test]
fn a_database_of_format_1_opens_without_a_migration() {
    each_engine(|place| {
        if place.is_postgres() {
            place.sql(include_str!("saved/format-1.postgres.sql"));
        } else {
            place.sql(&format!(
                "PRAGMA foreign_keys = OFF; {}; SELECT 1",
                include_str!("saved/format-1.sqlite.sql")
            ));
        }
        let (before, fresh) = (place.dump(), place.fresh());
        let mut db = place.open::<Music>();
        assert_eq!((saved(db.model()), place.dump()), (saved(write(&fresh).model()), before));
        let log = "SELECT revision, bytes, numbers, changes FROM _relations_log ORDER BY revision";
        assert_eq!(place.sql(log), fresh.sql(log));
        db.transaction(|tx| tx.insert(NewTag::new("today"))).unwrap();
    });
}
