//! A PostgreSQL cluster of the test's own, which can be restarted and run out of disk.

use std::path::Path;
use std::process::Command;

use relations_sql::Error;
use tempfile::TempDir;

use crate::saved;
use crate::sharing::processes::{Hall, NewSeat, Seat, fill_up, summary};
use relations_test_support::database::{Place, postgres_url};

pub struct Server {
    pub folder: TempDir,
}

impl Server {
    /// `None` where the tests are not to use PostgreSQL.
    pub fn new() -> Option<Self> {
        postgres_url().map(|_| Self { folder: tempfile::tempdir().unwrap() })
    }

    pub fn script(&self, action: &str, arguments: &[&str]) -> Option<String> {
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../.ci/postgres");
        let output = Command::new(script)
            .arg(action)
            .arg(self.folder.path())
            .args(arguments)
            .output()
            .unwrap();
        output.status.success().then(|| String::from_utf8(output.stdout).unwrap().trim().to_owned())
    }

    /// Returns its URL.
    pub fn start(&self, largest_file: &str) -> String {
        self.script("start", &[largest_file]).expect("the server starts")
    }

    pub fn stop(&self) {
        self.script("stop", &[]);
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stop();
    }
}

#[test]
fn a_restart_fails_the_open_transaction_and_no_later_one() {
    let Some(server) = Server::new() else { return };
    let place = Place::on(&server.start(""));
    let (mut db, mut idle) = (place.open::<Hall>(), place.open::<Hall>());
    db.transaction(|tx| tx.insert(NewSeat::new(1))).unwrap();
    let interrupted = db.transaction(|tx| {
        server.stop();
        tx.insert(NewSeat::new(2))
    });
    assert!(
        matches!(interrupted, Err(Error::Engine(_)))
            && matches!(db.refresh(), Err(Error::Engine(_)))
    );
    assert!(db.model().all::<Seat>().map(Seat::row).eq([1]));

    server.start("");
    db.transaction(|tx| tx.insert(NewSeat::new(3))).unwrap();
    idle.refresh().unwrap();
    assert!(db.model().all::<Seat>().map(Seat::row).eq([1, 3]));
    assert!([&idle, &place.open()].iter().all(|it| saved(it.model()) == saved(db.model())));
}

#[test]
fn a_full_disk_refuses_a_commit_to_postgres() {
    let Some(server) = Server::new() else { return };
    let place = Place::on(&server.start("3000"));
    assert_eq!(fill_up(&place.url), summary(place.open::<Hall>().model()));
}
