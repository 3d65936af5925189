//! SQLite's own files: a sync that fails, a file that is replaced, and what other tools do to one.

use std::process::Command;
use std::{env, fs};

use relations_sql::{Database, Error};

use crate::sharing::processes::{Hall, NewSeat, add, rows};
use relations_test_support::database::{Place, in_child};

/// A library that fails as many syncs as the file `$FAILURES` has bytes.
const FAILING_SYNC: &str = r#"
    #include <errno.h>
    #include <stdlib.h>
    #include <sys/stat.h>
    #include <unistd.h>
    int fsync(int file) {
        struct stat left;
        if (stat(getenv("FAILURES"), &left) != 0 || left.st_size == 0) return 0;
        truncate(getenv("FAILURES"), left.st_size - 1);
        errno = EIO;
        return -1;
    }
    int fdatasync(int file) { return fsync(file); }"#;

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "it preloads a library")]
fn a_commit_whose_sync_fails_is_said_to_be_lost_only_when_no_recovery_can_find_it() {
    if let (Ok(url), Ok(file), Ok(count)) =
        (env::var("RELATIONS_CHILD_URL"), env::var("FAILURES"), env::var("COUNT"))
    {
        let mut db = Database::open(&url).unwrap();
        add(&mut db, 1).unwrap();
        fs::write(file, vec![0; count.parse().unwrap()]).unwrap();
        let is_unsettled = matches!(add(&mut db, 2).unwrap_err(), Error::Unsettled(_));
        println!("child: {is_unsettled} {:?} {:?}", db.settle().ok(), rows(&db));
        // The database is not closed, so that the next process recovers the write-ahead log.
        std::process::exit(0);
    }
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("sync.c"), FAILING_SYNC).unwrap();
    let built = Command::new("cc")
        .args(["-w", "-shared", "-fPIC", "-o", "sync.so", "sync.c"])
        .current_dir(&folder)
        .status();
    assert!(built.unwrap().success());
    let [library, failures] =
        ["sync.so", "failures"].map(|it| format!("{}/{it}", folder.path().display()));
    for (count, told) in [
        ("1", "false Some(None) [1]"),
        ("2", "true Some(Some(false)) [1]"),
        ("99", "true None [1]"),
    ] {
        let place = Place::sqlite();
        let variables = [
            ("RELATIONS_CHILD_URL", &*place.url),
            ("LD_PRELOAD", &library),
            ("FAILURES", &failures),
            ("COUNT", count),
        ];
        assert_eq!(in_child("a_commit_whose_sync_fails", &variables), told);
        assert!(rows(&place.open()) == [1] || count == "99");
    }
}

#[test]
#[cfg(unix)]
fn nothing_is_acknowledged_once_a_file_has_been_replaced_or_removed() {
    for (removed, is_during) in
        [(&["", "-wal", "-shm"][..], false), (&["", "-wal", "-shm"], true), (&["-wal"], false)]
    {
        let place = Place::sqlite();
        let (mut db, path) = (place.open::<Hall>(), &place.url["sqlite:".len()..]);
        add(&mut db, 1).unwrap();
        place.sql(&format!("VACUUM INTO '{path}.backup'"));
        let restore = || {
            removed.iter().for_each(|end| fs::remove_file(format!("{path}{end}")).unwrap());
            if removed.contains(&"") {
                fs::rename(format!("{path}.backup"), path).unwrap();
            }
        };
        if !is_during {
            restore();
        }
        let outcome = db.transaction(|tx| {
            if is_during {
                restore();
            }
            tx.insert(NewSeat::new(2))
        });
        assert!(
            outcome.unwrap_err().to_string().contains("removed or replaced")
                && db.refresh().is_err()
        );
        assert_eq!(rows(&db), [1]);
        drop(db);
        assert_eq!(rows(&place.open()), [1]);
    }
}

#[test]
#[cfg(unix)]
fn a_backup_that_is_moved_over_the_file_does_not_get_the_old_log() {
    let [place, backup] = [(); 2].map(|()| Place::sqlite());
    add(&mut backup.open(), 9).unwrap();
    let mut db = place.open::<Hall>();
    add(&mut db, 1).unwrap();
    fs::rename(&backup.url["sqlite:".len()..], &place.url["sqlite:".len()..]).unwrap();
    assert!(add(&mut db, 2).is_err());
    drop(db);
    assert_eq!(rows(&place.open()), [9]);
}

#[test]
fn a_column_that_has_gone_is_an_error() {
    let place = Place::sqlite();
    add(&mut place.open(), 1).unwrap();
    place.sql("ALTER TABLE seat RENAME COLUMN note TO remark");
    assert!(place.refusal::<Hall>().contains("no such column"));
}

#[test]
fn the_write_ahead_log_shrinks_after_a_large_commit() {
    let place = Place::sqlite();
    let (mut db, size) = (place.open::<Hall>(), || {
        fs::metadata(format!("{}-wal", &place.url["sqlite:".len()..])).unwrap().len()
    });
    db.transaction(|tx| {
        tx.insert_all((0..8).map(|row| NewSeat { row, note: Some("x".repeat(1 << 20)) }))
    })
    .unwrap();
    assert!(size() > 8 << 20);
    add(&mut db, 9).unwrap();
    assert!(size() <= 5 << 20);
}

#[test]
fn a_trigger_may_use_the_mathematical_functions_of_the_shell() {
    let place = Place::sqlite();
    let mut db = place.open::<Hall>();
    let calls = "floor(-1.5), ceil(7), trunc('2.9'), sqrt(NEW.row), sqrt(-1), ln(0), log(100), log(2, 8), pow(2, 10), mod(7, 4), degrees(pi()), floor('x')";
    let columns = "a, b, c, d, e, f, g, h, i, j, k, l";
    place.sql(&format!("CREATE TABLE seen ({columns}); CREATE TRIGGER t AFTER INSERT ON seat BEGIN INSERT INTO seen VALUES ({calls}); END; SELECT 1"));
    add(&mut db, 9).unwrap();
    assert_eq!(
        place.sql("SELECT *, typeof(a), typeof(b) FROM seen"),
        ["-2|7|2|3|||2|3|1024|3|180||real|integer"]
    );
}

#[test]
fn a_percent_sign_does_not_lead_away_from_an_existing_file() {
    let folder = tempfile::tempdir().unwrap();
    let url = |name: &str| format!("sqlite:{}/{name}", folder.path().display());
    add(&mut Database::open(&url("a%2520b.db")).unwrap(), 1).unwrap();
    assert!(matches!(Database::<Hall>::open(&url("a%20b.db")), Err(Error::Url { .. })));
    assert!(matches!(Database::<Hall>::open(&url("new.db?mode=rw")), Err(Error::Foreign { .. })));
    assert!(folder.path().join("a%20b.db").exists() && !folder.path().join("new.db").exists());
}
