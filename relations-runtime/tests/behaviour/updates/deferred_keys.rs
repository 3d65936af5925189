//! `defer_keys`: keys that are checked after several updates.

use relations_runtime::{Error, relations};

use crate::panic_message;

relations! {
    model Cabin;
    entity Seat { #[unique] name: String }
}

fn cabin() -> (Cabin, [SeatId; 2]) {
    let mut db = Cabin::new();
    let seats = ["A", "B"].map(|name| db.insert(NewSeat::new(name)).unwrap());
    (db, seats)
}

fn is_duplicate<T>(result: Result<T, Error>) -> bool {
    matches!(result, Err(Error::DuplicateKey { members: ["name"], .. }))
}

#[test]
fn two_keys_can_be_swapped_and_the_swap_undone() -> Result<(), Error> {
    let (mut db, [a, b]) = cabin();
    db.set_undo_limit(1);
    db.transaction(|tx| {
        tx.defer_keys(|tx| {
            tx.defer_keys(|tx| tx.edit(a)?.set_name("B"))?;
            assert!(is_duplicate(tx.read()));
            tx.edit(b)?.set_name("A")?;
            assert_eq!((tx.seat_by_name("B"), tx.read().is_ok()), (Some(a), true));
            Ok(())
        })
    })?;
    assert_eq!(db.seat_by_name("A").map(Seat::id), Some(b));
    db.undo();
    assert_eq!(db.seat_by_name("A").map(Seat::id), Some(a));
    db.check()
}

#[test]
fn a_copy_can_be_renamed() -> Result<(), Error> {
    let (mut db, [a, _]) = cabin();
    assert!(is_duplicate(db.duplicate([a])));
    db.transaction(|tx| {
        tx.defer_keys(|tx| {
            let copy: SeatId = tx.duplicate([a])?.get(a).unwrap();
            tx.edit(copy)?.set_name("A, again")
        })
    })?;
    assert!(db.all::<Seat>().map(Seat::name).eq(["A", "B", "A, again"]));
    db.check()
}

#[test]
fn keys_are_strict_again_after_a_refusal_or_a_panic() -> Result<(), Error> {
    let (mut db, [a, _]) = cabin();
    db.transaction(|tx| {
        assert!(is_duplicate(tx.defer_keys(|tx| tx.edit(a)?.set_name("B"))));
        let message =
            panic_message(|| tx.defer_keys::<()>(|tx| panic!("{:?}", tx.edit(a)?.set_name("B"))));
        assert_eq!((&*message, tx.peek(a)?.name()), ("Ok(())", "A"));
        assert!(is_duplicate(tx.edit(a)?.set_name("B")));
        Ok(())
    })?;
    db.check()
}
