//! A PostgreSQL cluster of the test's own, which can be restarted and run out of disk.

use std::path::Path;
use std::process::Command;

use relations_sql::{Database, Error};
use tempfile::TempDir;

use crate::place::{Place, postgres_url};
use crate::processes::{Hall, NewSeat, Seat, fill_up, summary};
use crate::saved;

struct Server {
    folder: TempDir,
}

impl Server {
    /// `None` where the tests are not to use PostgreSQL.
    fn new() -> Option<Self> {
        postgres_url().map(|_| Self { folder: tempfile::tempdir().unwrap() })
    }

    fn script(&self, action: &str, arguments: &[&str]) -> Option<String> {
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
    fn start(&self, largest_file: &str) -> String {
        self.script("start", &[largest_file]).expect("the server starts")
    }

    fn stop(&self) {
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

#[test]
fn encryption_needs_its_feature_and_a_server_that_is_trusted() {
    let Some(server) = Server::new() else { return };
    let url = server.start("");
    let open = |parameters: &str| {
        Database::<Hall>::open(&format!("{url}?{parameters}")).map_err(|error| error.to_string())
    };
    let refusal = open("sslmode=require").unwrap_err();
    if !cfg!(feature = "tls") {
        return assert!(
            refusal.ends_with("encryption needs the feature `tls` of `relations-sql`"),
            "{refusal}"
        );
    }
    assert!(refusal.contains("certificate"), "{refusal}");
    let trusted = format!(
        "sslmode=verify-full&sslrootcert={}/data/server.crt",
        server.folder.path().display()
    );
    let _connections =
        [trusted.as_str(), "sslmode=prefer", "sslmode=disable"].map(|it| open(it).unwrap());
    assert_eq!(Place::on(&url).sql("SELECT count(*) FROM pg_stat_ssl WHERE ssl"), ["2"]);
}
