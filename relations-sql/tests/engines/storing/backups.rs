//! Making a backup, and putting one back beside a running process.

use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};

use relations_sql::{Database, Error};

use crate::saved;
use crate::storing::tables::{Music, NewArtist, NewSingle, NewTag, Single, Tag, music};
use relations_test_support::database::{Place, each_engine};

#[test]
fn a_backup_in_either_engine_is_of_one_moment_and_overwrites_nothing() {
    each_engine(|place| {
        let (db, is_done) =
            (Database::create(&place.url, music()).unwrap(), AtomicBool::new(false));
        let copies: Vec<Place> =
            [Some(Place::sqlite()), Place::postgres()].into_iter().flatten().collect();
        let mut writer = place.open::<Music>();
        let mut write = |turn: u32| {
            writer.transaction(|tx| {
                let artist = tx.insert(NewArtist::new(turn.to_string()))?;
                tx.insert(NewSingle::new("", artist))
                    .and_then(|_| tx.insert(NewTag::new(turn.to_string())))
            })
        };
        write(0).unwrap();
        let outcomes = std::thread::scope(|scope| {
            scope.spawn(|| {
                (1..)
                    .take_while(|_| !is_done.load(Ordering::Relaxed))
                    .for_each(|it| _ = write(it).unwrap())
            });
            let outcomes = Vec::from_iter(copies.iter().map(|it| db.backup(&it.url)));
            is_done.store(true, Ordering::Relaxed);
            outcomes
        });
        outcomes.into_iter().for_each(Result::unwrap);
        for copy in &copies {
            let mut opened = copy.open::<Music>();
            let [singles, tags] =
                [opened.model().all::<Single>().len(), opened.model().all::<Tag>().len()];
            assert!(singles == tags && tags > 2);
            let artist = opened.transaction(|tx| tx.insert(NewArtist::new("next"))).unwrap();
            assert_eq!(opened.model().view(artist).number(), tags as u64 + 1);
            let before = copy.dump();
            assert!(matches!(db.backup(&copy.url), Err(Error::Exists)) && copy.dump() == before);
        }
        assert!(matches!(db.backup(&place.url), Err(Error::Exists)));
        let other = place.fresh();
        other.sql("CREATE TABLE theirs (a text)");
        assert!(matches!(db.backup(&other.url), Err(Error::Foreign { .. })));
    });
}

#[test]
fn a_restore_that_is_half_done_is_an_error_and_a_whole_one_is_taken_in() {
    let Some(place) = Place::postgres() else { return };
    let mut db = Database::create(&place.url, music()).unwrap();
    let (server, schema) = place.url.split_once("?schema=").unwrap();
    let dump = Command::new("pg_dump")
        .args([server, "--clean", "--inserts", "-n", schema])
        .output()
        .unwrap();
    let dump = String::from_utf8(dump.stdout).unwrap();
    let dump = dump.lines().filter(|it| !it.starts_with('\\')).collect::<Vec<_>>().join("\n");
    let (start, rest) = dump.split_at(dump.find("-- Data for Name: tag;").unwrap());
    // The first time, the restored log ends with the very commit that the process has.
    for has_moved_on in [false, true] {
        if has_moved_on {
            db.transaction(|tx| tx.insert(NewTag::new("lost"))).unwrap();
        }
        place.sql(start);
        let outcomes = [
            db.refresh().map(drop),
            db.transaction(|_| Ok(())),
            Database::<Music>::open(&place.url).map(drop),
        ];
        assert!(
            outcomes
                .iter()
                .all(|it| it.as_ref().is_err_and(|it| it.to_string().contains("being restored"))),
            "{outcomes:?}"
        );
        place.sql(rest);
        assert!(db.refresh().unwrap());
        assert_eq!(saved(db.model()), saved(&music()));
    }
}

#[test]
fn a_backup_that_sqlite_restores_into_the_file_is_taken_in() {
    let (place, copy) = (Place::sqlite(), Place::sqlite());
    let mut db = Database::create(&place.url, music()).unwrap();
    db.backup(&copy.url).unwrap();
    let lost = db.transaction(|tx| tx.insert(NewTag::new("lost"))).unwrap();
    let mut tool = rusqlite::Connection::open(&place.url["sqlite:".len()..]).unwrap();
    tool.restore(rusqlite::MAIN_DB, &copy.url["sqlite:".len()..], None::<fn(_)>).unwrap();
    assert!(db.refresh().unwrap() && db.model().get(lost).is_none());
    assert_eq!(saved(db.model()), saved(&music()));
}
