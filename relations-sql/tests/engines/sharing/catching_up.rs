//! Two connections to one database.

use relations_runtime::{Change, relations};
use relations_sql::{Database, Error};

use crate::saved;
use relations_test_support::database::{Place, each_engine};

relations! {
    #[derive(Serialize, Deserialize)]
    model Depot;
    entity Shelf { #[cached] weight: i64 = sum(crates.weight), #[transient] is_open: bool? }
    entity Crate { #[index] weight: i64, shelf: Shelf <- * crates, label: String? }
}

/// A writer with a shelf of three crates, and a follower that has seen those.
fn pair(place: &Place) -> (Database<Depot>, Database<Depot>, ShelfId, Vec<CrateId>) {
    let mut db = place.open::<Depot>();
    let shelf = db.transaction(|tx| tx.insert(NewShelf::new())).unwrap();
    let crates =
        db.transaction(|tx| tx.insert_all([1, 2, 3].map(|it| NewCrate::new(it, shelf)))).unwrap();
    (db, place.open(), shelf, crates)
}

#[test]
fn catching_up_keeps_ids_and_reaches_caches_and_the_feed() {
    each_engine(|place| {
        let (mut db, mut follower, _, crates) = pair(place);
        let (shelf, theirs) = (
            follower.model().all::<Shelf>().next().unwrap().id(),
            Vec::from_iter(follower.model().all::<Crate>().map(Crate::id)),
        );
        follower.track_changes(true);
        assert_eq!(
            (follower.model().view(shelf).weight(), follower.refresh().unwrap()),
            (6, false)
        );

        db.transaction(|tx| Ok(tx.edit(crates[0]).map(|mut it| it.set_weight(10))?)).unwrap();
        db.transaction(|tx| tx.remove(crates[1])).unwrap();
        assert_eq!((follower.model().view(shelf).weight(), follower.refresh().unwrap()), (6, true));
        assert_eq!(follower.model().view(shelf).weight(), 13);
        assert!(follower.model().crates_by_weight().map(Crate::id).eq([theirs[2], theirs[0]]));
        let changes = follower.take_changes();
        assert!(matches!(
            changes[..],
            [Change::Unlinked { .. }, Change::Removed { .. }, Change::Set { member: "weight", .. }]
        ));
        assert!(changes.iter().map(|it| it.object()).eq([theirs[1], theirs[1], theirs[0]]));
    });
}

#[test]
fn a_transaction_catches_up_first() {
    each_engine(|place| {
        let (mut db, mut follower, _, crates) = pair(place);
        let theirs = follower.model().all::<Crate>().next().unwrap().id();
        db.transaction(|tx| tx.remove(crates[0])).unwrap();
        let outcome = follower.transaction(|tx| tx.remove(theirs));
        assert!(matches!(outcome, Err(Error::Refused(relations_runtime::Error::Stale(_)))));
        assert_eq!(saved(follower.model()), saved(db.model()));
    });
}

#[test]
fn the_log_is_bounded_and_one_that_has_fallen_behind_it_reloads() {
    each_engine(|place| {
        let (mut db, mut follower, shelf, crates) = pair(place);
        let (their_shelf, theirs) = (
            follower.model().all::<Shelf>().next().unwrap().id(),
            Vec::from_iter(follower.model().all::<Crate>().map(Crate::id)),
        );
        follower
            .transaction(|tx| Ok(tx.edit(their_shelf).map(|mut it| it.set_is_open(Some(true)))?))
            .unwrap();
        db.transaction(|tx| tx.remove(crates[2])).unwrap();
        db.transaction(|tx| tx.insert(NewCrate::new(3, shelf))).unwrap();
        for weight in 0..4300 {
            db.transaction(|tx| Ok(tx.edit(crates[0]).map(|mut it| it.set_weight(weight))?))
                .unwrap();
        }
        let logged: usize = place.sql("SELECT count(*) FROM _relations_log")[0].parse().unwrap();
        assert!((4096..4096 + 64).contains(&logged), "{logged}");

        assert!(follower.refresh().unwrap());
        assert_eq!(saved(follower.model()), saved(db.model()));
        let weights = theirs.iter().map(|&it| follower.model().get(it).map(Crate::weight));
        assert!(weights.eq([Some(4299), Some(2), None]));
        assert_eq!(
            (follower.model().view(their_shelf).is_open(), follower.model().check()),
            (Some(true), Ok(()))
        );
    });
}

#[test]
fn the_log_is_bounded_in_bytes_too() {
    let place = &Place::sqlite();
    let (mut db, _, _, crates) = pair(place);
    // As if the last commit had taken 65 MB.
    place.sql("UPDATE _relations_log SET bytes = bytes - (65 << 20) WHERE revision < 3");
    for weight in 0..64 {
        db.transaction(|tx| Ok(tx.edit(crates[0]).map(|mut it| it.set_weight(weight))?)).unwrap();
    }
    assert_eq!(place.sql("SELECT min(revision) FROM _relations_log"), ["3"]);
}

#[test]
fn the_log_has_no_values() {
    each_engine(|place| {
        let (mut db, mut follower, shelf, _) = pair(place);
        let labelled = NewCrate { label: Some("first".into()), ..NewCrate::new(4, shelf) };
        let id = db.transaction(|tx| tx.insert(labelled)).unwrap();
        db.transaction(|tx| Ok(tx.edit(id).map(|mut it| it.set_label(Some("second".into())))?))
            .unwrap();
        follower.refresh().unwrap();
        assert_eq!(follower.model().all::<Crate>().find_map(Crate::label), Some("second"));
        db.transaction(|tx| tx.remove(id)).unwrap();
        let hex = |word: &str| word.bytes().map(|it| format!("{it:02x}")).collect::<String>();
        let dump = place.dump().concat();
        assert!(
            ["first", "second"].iter().all(|it| !dump.contains(it) && !dump.contains(&hex(it)))
        );
    });
}

#[test]
fn opening_closes_the_gaps_between_slots_and_the_others_keep_their_ids() {
    each_engine(|place| {
        let (mut db, _, shelf, first) = pair(place);
        let crates = db
            .transaction(|tx| tx.insert_all((10..3000).map(|it| NewCrate::new(it, shelf))))
            .unwrap();
        let (gone, kept) = crates.split_at(crates.len() - 2);
        db.transaction(|tx| tx.remove_all(gone.iter().chain(&first[1..]).copied())).unwrap();
        db.track_changes(true);
        let mut fresh = place.open::<Depot>();
        assert_eq!(
            place.sql("SELECT _slot, weight FROM crate ORDER BY 1"),
            ["0|1", "1|2998", "2|2999"]
        );

        let new = db.transaction(|tx| tx.insert(NewCrate::new(5, shelf))).unwrap();
        assert!(db.model().all::<Crate>().map(Crate::id).eq([first[0], kept[0], kept[1], new]));
        assert!(db.take_changes().iter().all(|it| it.object() == new));
        assert!(gone.iter().chain(&first[1..]).all(|&it| db.model().get(it).is_none()));
        let copies = Depot::new().copy_all_from(db.model()).unwrap();
        assert!(kept.iter().all(|&it| copies.get::<CrateId>(it).is_some()));

        assert!(db.transaction(|tx| tx.remove(kept[0]).and_then(|_| tx.remove(kept[0]))).is_err());
        db.transaction(|tx| tx.remove(kept[1])).unwrap();
        let heir = db.transaction(|tx| tx.insert(NewCrate::new(6, shelf))).unwrap();
        let weights = [kept[0], kept[1], heir].map(|it| db.model().get(it).map(Crate::weight));
        assert_eq!(weights, [Some(2998), None, Some(6)]);
        fresh.refresh().unwrap();
        assert_eq!(saved(fresh.model()), saved(db.model()));
    });
}

#[test]
fn a_backup_that_is_put_back_is_noticed() {
    each_engine(|place| {
        let (mut db, _, shelf, _) = pair(place);
        place.sql("CREATE TABLE backup AS SELECT * FROM _relations_log");
        let lost = db.transaction(|tx| tx.insert(NewCrate::new(4, shelf))).unwrap();
        place.sql("DELETE FROM crate WHERE weight = 4; DELETE FROM _relations_log; INSERT INTO _relations_log SELECT * FROM backup");
        let mut other = place.open::<Depot>();
        let shelf = other.model().all::<Shelf>().next().unwrap().id();
        other.transaction(|tx| tx.insert(NewCrate::new(5, shelf))).unwrap();

        assert!(db.refresh().unwrap() && db.model().get(lost).is_none());
        assert_eq!(saved(db.model()), saved(other.model()));
    });
}

#[test]
fn a_failed_or_panicking_update_gives_up_the_lock_and_stores_nothing() {
    each_engine(|place| {
        let (mut db, mut other, shelf, crates) = pair(place);
        let before = saved(db.model());
        assert!(db.transaction(|tx| tx.remove(shelf)).is_err());
        let own = db.try_transaction(|tx| -> Result<(), Box<dyn std::error::Error>> {
            tx.remove(crates[0])?;
            Err("never mind".into())
        });
        assert_eq!(own.unwrap_err().to_string(), "never mind");
        let panicking = || {
            db.transaction(|tx| {
                tx.remove(crates[0]).map(|_| std::panic::resume_unwind(Box::new(())))
            })
        };
        assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(panicking)).is_err());

        other.transaction(|_| Ok(())).unwrap();
        assert!([&db, &other].iter().all(|it| saved(it.model()) == before));
    });
}
