//! Other Rust types, Rust functions and Rust blocks inside expressions.

use std::path::{Path, PathBuf};
use std::time::Duration;

use relations_runtime::{non_empty, relations};

use crate::panic_message;

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Signal {
    Stop,
    Go,
}

/// Deliberately not `Clone`.
#[derive(PartialEq)]
struct Address {
    city: String,
    zip: u32,
}

type Small = u8;
const LIMIT: i64 = 10;

fn by_value(signal: Signal) -> i64 {
    signal as i64
}

fn by_reference(address: &Address, suffix: &str) -> String {
    format!("{}{suffix}", address.city)
}

fn is_go(signal: &Signal) -> bool {
    *signal == Signal::Go
}

fn flip(signal: Signal) -> Signal {
    if signal == Signal::Go { Signal::Stop } else { Signal::Go }
}

struct Grams(u32);

fn show(value: impl std::fmt::Debug) -> String {
    format!("{value:?}")
}

fn stem(path: &Path) -> String {
    path.with_extension("").display().to_string()
}

impl Route<'_> {
    fn scaled(self, factor: i64) -> i64 {
        self.length() * factor
    }
}

relations! {
    model Db;
    entity Route {
        length: i64, name: String, tags: String*, signals: Signal*, last: Signal?,
        legs: Duration*, depot: Address, small: Small, smalls: Small*, next: Route?,

        is_clear: bool? = conj(signals == Signal::Go),
        best: Signal = max(signals) <+ last <+ Signal::Stop,
        codes: i64* = by_value(signals) ++ last as i64,
        flipped: bool* = is_go(&flip(signals)) ++ is_go(last),
        total: Duration = sum(legs * 2) + Duration::from_secs(1),
        each: Duration? = sum(legs) / (length as u32),
        half: Duration* = legs / 2,
        seconds: u64? = avg(legs.as_secs()),
        label: String = by_reference(depot, name + "!"),
        city: String = depot.city,
        is_local: bool = depot.city == name && depot.zip + 1 > 1000 && depot == depot,
        trimmed: String* = tags.trim().to_uppercase() ++ tags.trim() ++ (name + " ").trim(),
        letters: usize = sum((tags + " ").trim_end().len()),
        is_long: bool = length > LIMIT && name.starts_with("x"),
        powers: i64* = i64::pow(length ++ 2, 1 ++ 2),
        parsed: bool* = tags.parse::<u8>().is_ok(),
        ahead: i64? = next.scaled(3),
        bumped: Small = small + 1,
        summed: Small = sum(smalls),
        doubled: i64 = length.abs() * 2,

        shout: String = { format!("{}!", this.name()) },
        initial: char? = { let first = this.name().chars().next()?; Some(first.to_ascii_uppercase()) },
        words: String* = { this.name().split(' ').map(str::to_owned) },
        twice: Route+ = { non_empty![this, this] },
        mixed: i64 = { this.scaled(2) } + 1,
    }
    entity Parcel {
        a: Duration, b: Duration, folder: PathBuf, file: PathBuf, names: Vec<String>, name: String, weight: Grams,
        longer: Duration = a.max(b),
        path: PathBuf = folder.join(file),
        shown: String = show(a) + show(&file) + stem(file),
        is_listed: bool = names.contains(&name),
        heavier: u32 = weight.0 + 1,
    }
    fn stopped(signal: Signal) -> Route* = Route[last == signal];
    fn routes() -> usize = { this.all::<Route>().count() }
}

fn route() -> (Db, RouteId) {
    let mut db = Db::new();
    let new = NewRoute {
        tags: vec![" a".into(), "12".into()],
        signals: vec![Signal::Stop, Signal::Go],
        last: Some(Signal::Go),
        legs: vec![Duration::from_secs(2), Duration::from_secs(6)],
        smalls: vec![200, 100],
        ..NewRoute::new(4, "old town", Address { city: "old town".into(), zip: 1000 }, 255)
    };
    let id = db.insert(new).unwrap();
    db.edit(id).unwrap().set_next(Some(id)).unwrap();
    (db, id)
}

#[test]
fn constants_and_operators_are_lifted() {
    let (db, id) = route();
    let (view, seconds) = (db.view(id), Duration::from_secs);
    assert_eq!((view.is_clear(), view.best(), view.is_long()), (Some(false), Signal::Go, false));
    assert_eq!(
        (view.total(), view.each(), view.seconds()),
        (seconds(17), Some(seconds(2)), Some(4))
    );
    assert!(view.half().eq([seconds(1), seconds(3)]));
    assert!(db.stopped(Signal::Go).eq([view]) && db.stopped(Signal::Stop).count() == 0);
}

#[test]
fn functions_methods_and_fields_are_lifted() {
    let (db, id) = route();
    let view = db.view(id);
    assert!(view.codes().eq([0, 1, 1]) && view.flipped().eq([true, false, true]));
    assert!(view.powers().eq([4, 16, 2, 4]) && view.parsed().eq([false, true]));
    assert_eq!(
        (view.label(), view.city()),
        ("old townold town!".to_owned(), "old town".to_owned())
    );
    assert_eq!(view.trimmed().collect::<Vec<_>>(), ["A", "12", "a", "12", "old town"]);
    assert_eq!((view.letters(), view.ahead(), view.is_local()), (4, Some(12), true));
}

#[test]
fn an_integer_that_only_rustc_knows_neither_wraps_nor_divides_by_zero() {
    let (mut db, id) = route();
    assert_eq!(panic_message(|| db.view(id).bumped()), "arithmetic overflow in `Route::bumped`");
    assert_eq!(panic_message(|| db.view(id).summed()), "arithmetic overflow in `Route::summed`");
    db.edit(id).unwrap().set_length(i64::MAX);
    assert_eq!(panic_message(|| db.view(id).doubled()), "arithmetic overflow in `Route::doubled`");
    db.edit(id).unwrap().set_length(0);
    assert_eq!(db.view(id).each(), None);
}

#[test]
fn a_rust_block_gives_the_declared_multiplicity() {
    let (db, id) = route();
    let view = db.view(id);
    assert_eq!(
        (view.shout(), view.initial(), view.mixed()),
        ("old town!".to_owned(), Some('O'), 9)
    );
    assert_eq!(
        (view.words().collect::<Vec<_>>(), db.routes()),
        (vec!["old".to_owned(), "town".to_owned()], 1)
    );
    assert_eq!(view.twice().collect::<Vec<_>>(), [view, view]);
}

#[test]
fn a_stored_value_is_passed_as_the_function_asks_or_else_by_reference() {
    let (mut db, seconds) = (Db::new(), Duration::from_secs);
    let id = db.insert(NewParcel::new(
        seconds(1),
        seconds(2),
        "in".into(),
        "x.y".into(),
        vec!["n".into()],
        "n",
        Grams(4),
    ));
    let view = db.view(id);
    assert_eq!((view.longer(), view.path()), (seconds(2), Path::new("in").join("x.y")));
    assert_eq!(
        (view.shown(), view.is_listed(), view.heavier()),
        ("1s\"x.y\"x".to_owned(), true, 5)
    );
}
