//! Real processes: killed, racing, and out of disk. Each test starts itself again for those.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use relations_runtime::{Error, relations};
use relations_sql::Database;

use crate::saved;
use relations_test_support::database::{Place, each_engine};

relations! {
    #[derive(Clone, Serialize, Deserialize)]
    pub model Hall;
    entity Show {
        attempts: u32,
        #[invariant] has_room: bool = sum(tickets.guests) <= 100,
    }
    entity Ticket { #[serial] number: u64, guests: i64, show: Show <- * tickets }
    entity Pass { #[serial] number: u64, show: Show <- 0..=22 passes }
    entity Seat { #[unique] row: u32, note: String? }
}

pub fn rows(db: &Database<Hall>) -> Vec<u32> {
    db.model().all::<Seat>().map(Seat::row).collect()
}

pub fn add(db: &mut Database<Hall>, row: u32) -> Result<(), relations_sql::Error> {
    db.transaction(|tx| tx.insert(NewSeat::new(row))).map(drop)
}

pub const URL: &str = "RELATIONS_CHILD_URL";
pub const SAYS: &str = "child: ";
pub const READY: &str = "ready";

/// Opens the database in a child process. In the parent it returns `None`.
fn as_child() -> Option<Database<Hall>> {
    env::var(URL).ok().map(|url| Database::open(&url).unwrap())
}

pub struct Process {
    child: Child,
    lines: Lines<BufReader<ChildStdout>>,
}

impl Process {
    /// Runs the test whose name contains `test` in a child process. `setup` is shell code that
    /// runs first.
    pub fn start(test: &str, place: &Place, setup: &str) -> Self {
        let mut command = Command::new("sh");
        command
            .args(["-c", &format!("{setup} exec \"$0\" --nocapture {test}")])
            .arg(env::current_exe().unwrap());
        let mut child = command
            .env(URL, &place.url)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        Self { lines: BufReader::new(child.stdout.take().unwrap()).lines(), child }
    }

    /// Sends the child an empty line, which lets it take its next step.
    fn nudge(&mut self) {
        writeln!(self.child.stdin.as_mut().unwrap()).unwrap();
    }

    pub fn kill(mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }

    pub fn finish(mut self) -> Vec<String> {
        let said = self.by_ref().collect();
        assert!(self.child.wait().unwrap().success());
        said
    }
}

impl Iterator for Process {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        self.lines.find_map(|line| Some(line.unwrap().split_once(SAYS)?.1.to_owned()))
    }
}

fn hall() -> Hall {
    let mut db = Hall::new();
    db.insert(NewShow::new(0)).unwrap();
    db
}

fn show(db: &Hall) -> Show<'_> {
    db.all::<Show>().next().unwrap()
}

/// Writes several rows of several tables, in a way that depends only on the number of calls so far.
fn next_step(tx: &mut HallTx<'_>) -> Result<u32, Error> {
    let (id, turn) = (show(tx.read()?).id(), show(tx.read()?).attempts() + 1);
    tx.edit(id)?.set_attempts(turn);
    let tickets = tx.insert_all([1, 2].map(|guests| NewTicket::new(guests, id)))?;
    tx.edit(id)?.tickets_mut().move_to(0, tickets[1])?;
    let old: Vec<_> = tx.peek(id)?.tickets().skip(5).take(2).map(|it| it.id()).collect();
    tx.remove_all(old)?;
    tx.seat_by_row(turn % 7).into_iter().try_for_each(|seat| tx.remove(seat).map(drop))?;
    tx.insert(NewSeat { row: turn % 7, note: Some(turn.to_string().repeat(999)) }).map(|_| turn)
}

/// The model's contents without the order of `all`, which depends on when the process started.
fn contents(db: &Hall) -> impl PartialEq + std::fmt::Debug + use<> {
    let seats: BTreeSet<_> =
        db.all::<Seat>().map(|it| (it.row(), it.note().map(str::to_owned))).collect();
    (
        show(db).attempts(),
        Vec::from_iter(show(db).tickets().map(|it| (it.number(), it.guests()))),
        seats,
    )
}

#[test]
fn a_writer_that_is_killed_leaves_what_it_acknowledged_and_no_half() {
    if let Some(mut db) = as_child() {
        println!("{SAYS}{READY}");
        loop {
            println!("{SAYS}{}", db.transaction(next_step).unwrap());
        }
    }
    each_engine(|place| {
        let (mut watcher, mut expected) = (Database::create(&place.url, hall()).unwrap(), hall());
        let (mut rng, mut unacknowledged) = (fastrand::Rng::with_seed(3), 0);
        for round in 0..2000 {
            if round >= 200 && unacknowledged > 0 {
                break;
            }
            let mut writer = Process::start("a_writer_that_is_killed", place, "");
            assert_eq!(writer.next().unwrap(), READY);
            // The delay is scaled by the time of the first commit, so that on any machine the kill
            // can fall anywhere in a later one.
            let (start, first) = (Instant::now(), writer.next());
            thread::sleep(start.elapsed().mul_f64(1.5 * rng.f64()));
            writer.child.kill().unwrap();
            writer.child.wait().unwrap();
            let acknowledged: u32 = writer.last().or(first).unwrap().parse().unwrap();
            // With no connection left, SQLite must recover the file by itself.
            if round % 2 == 0 {
                drop(watcher);
                watcher = place.open();
            }
            // The lock is free only once the server has ended the killed process's session.
            watcher.transaction(|_| Ok(())).unwrap();
            let stored = show(watcher.model()).attempts();
            assert!(
                stored == acknowledged || stored == acknowledged + 1,
                "{stored}, {acknowledged}"
            );
            unacknowledged += stored - acknowledged;
            (show(&expected).attempts()..stored)
                .for_each(|_| _ = expected.transaction(next_step).unwrap());
            assert_eq!(contents(watcher.model()), contents(&expected));
        }
        assert!(unacknowledged > 0, "no kill fell between a commit and its acknowledgement");
        assert_eq!(saved(place.open::<Hall>().model()), saved(watcher.model()));
    });
}

const RACERS: u32 = 4;
const ATTEMPTS: u32 = 40;

fn race(mut db: Database<Hall>) {
    let id = show(db.model()).id();
    db.set_lock_timeout(Duration::from_secs(120));
    for turn in 0..ATTEMPTS {
        println!("{SAYS}{READY}");
        std::io::stdin().lines().next();
        let count = |tx: &mut HallTx<'_>| {
            let attempts = tx.peek(id)?.attempts();
            tx.edit(id)?.set_attempts(attempts + 1);
            Ok(())
        };
        db.transaction(count).unwrap();
        let outcomes = [
            db.transaction(|tx| tx.insert(NewTicket::new(3, id)))
                .map(|it| format!("ticket {}", db.model().view(it).number())),
            db.transaction(|tx| tx.insert(NewPass::new(id)))
                .map(|it| format!("pass {}", db.model().view(it).number())),
            db.transaction(|tx| tx.insert(NewSeat::new(turn))).map(|_| format!("seat {turn}")),
        ];
        for outcome in
            outcomes.into_iter().filter(|it| !matches!(it, Err(relations_sql::Error::Refused(_))))
        {
            println!("{SAYS}{}", outcome.unwrap());
        }
    }
}

#[test]
fn four_processes_race_for_the_last_places() {
    if let Some(db) = as_child() {
        return race(db);
    }
    each_engine(|place| {
        Database::create(&place.url, hall()).unwrap();
        let mut racers: Vec<Process> =
            (0..RACERS).map(|_| Process::start("four_processes_race", place, "")).collect();
        let mut wins = Vec::new();
        // All start each turn together, so each seat, the last ticket and the last passes are contested.
        for _ in 0..ATTEMPTS {
            racers.iter_mut().for_each(|racer| wins.extend(racer.take_while(|it| it != READY)));
            racers.iter_mut().for_each(Process::nudge);
        }
        wins.extend(racers.into_iter().flat_map(Process::finish));

        let numbered = |what: &'static str, numbers: std::ops::Range<u32>| {
            numbers.map(move |it| format!("{what} {it}"))
        };
        let mut expected: Vec<_> = numbered("ticket", 1..34)
            .chain(numbered("pass", 1..23))
            .chain(numbered("seat", 0..ATTEMPTS))
            .collect();
        wins.sort_unstable();
        expected.sort_unstable();
        assert_eq!(wins, expected);
        let db = place.open::<Hall>();
        let stored = (
            show(db.model()).attempts(),
            show(db.model()).tickets().count(),
            show(db.model()).passes().count(),
        );
        assert_eq!(stored, (RACERS * ATTEMPTS, 33, 22));
    });
}

#[test]
fn several_can_start_on_an_empty_database_at_once() {
    each_engine(|place| {
        let insert =
            |row| place.open::<Hall>().transaction(|tx| tx.insert(NewSeat::new(row))).unwrap();
        thread::scope(|scope| (0..6).for_each(|row| drop(scope.spawn(move || insert(row)))));
        assert_eq!(place.sql("SELECT count(*) FROM seat"), ["6"]);
    });
}

/// Inserts large rows until that fails, and gives the model that is left.
pub fn fill_up(url: &str) -> String {
    let (mut db, mut rng) = (Database::<Hall>::open(url).unwrap(), fastrand::Rng::with_seed(1));
    let mut insert = |db: &mut Database<Hall>, row| {
        let note = Some((0..100_000).map(|_| rng.alphanumeric()).collect());
        db.transaction(|tx| tx.insert(NewSeat { row, note }))
    };
    let (row, error) = (0..500)
        .find_map(|row| Some((row, insert(&mut db, row).err()?)))
        .expect("the disk is full");
    assert!(matches!(error, relations_sql::Error::Engine(_)), "{error}");
    assert!(
        row > 0 && db.model().all::<Seat>().count() == row as usize && db.model().check().is_ok()
    );
    summary(db.model())
}

pub fn summary(db: &Hall) -> String {
    format!(
        "{:?}",
        Vec::from_iter(db.all::<Seat>().map(|it| (it.row(), it.note().map(|note| &note[..9]))))
    )
}

#[test]
fn a_full_disk_refuses_a_commit_to_sqlite() {
    if let Ok(url) = env::var(URL) {
        return println!("{SAYS}{}", fill_up(&url));
    }
    let place = &Place::sqlite();
    let left = Process::start(
        "a_full_disk_refuses_a_commit_to_sqlite",
        place,
        "trap '' XFSZ; ulimit -f 4000;",
    )
    .finish();
    assert_eq!(left, [summary(place.open::<Hall>().model())]);
}
