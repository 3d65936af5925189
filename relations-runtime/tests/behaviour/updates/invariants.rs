//! `#[invariant]`: when it is checked, for which objects, and what it does to signatures.

use std::cell::Cell;

use relations_runtime::{Error, StaleId, relations};

use crate::{broken, panic_message};

thread_local! {
    static EVALUATIONS: Cell<usize> = const { Cell::new(0) };
    static IS_CLOSED: Cell<bool> = const { Cell::new(false) };
}

fn counted(guests: u32) -> u32 {
    EVALUATIONS.set(EVALUATIONS.get() + 1);
    assert!(guests != 13, "{guests} guests");
    guests
}

relations! {
    #[derive(Clone)]
    model Hotel;
    entity Room {
        beds: u32,
        #[default(0)] floor: u32,
        cleaners: Cleaner* <- * rooms,
        #[invariant(reads(beds))] is_open: bool = { this.beds() > 0 && !IS_CLOSED.get() },
    }
    entity Cleaner { #[default(0)] age: u32 }
    entity Booking {
        room: Room <- * bookings,
        start: u32, end: u32?, guests: u32,
        #[invariant] ordered: bool? = start < end,
        #[invariant] fits: bool = counted(guests) <= room.beds,
    }
}

fn hotel() -> (Hotel, RoomId, BookingId) {
    let mut db = Hotel::new();
    let room = db.insert(NewRoom::new(2)).unwrap();
    let booking = db.insert(NewBooking::new(room, 5, 2)).unwrap();
    (db, room, booking)
}

#[track_caller]
fn false_one<T: std::fmt::Debug>(result: Result<T, Error>) -> &'static str {
    match result {
        Err(Error::Invariant { member, .. }) => member,
        other => panic!("expected a false invariant, found {other:?}"),
    }
}

fn evaluations(work: impl FnOnce()) -> usize {
    EVALUATIONS.set(0);
    work();
    EVALUATIONS.get()
}

#[test]
fn a_lone_update_is_refused_with_the_object_and_the_member() -> Result<(), Error> {
    let (mut db, room, booking) = hotel();
    let error = db.edit(room)?.set_beds(1).unwrap_err();
    assert!(
        matches!(&error, Error::Invariant { object, member: "fits", .. } if object.id() == booking)
    );
    assert_eq!(error.to_string(), "the invariant `fits` of BookingId(1v1) would be false");
    assert_eq!(false_one(db.insert(NewBooking::new(room, 1, 3))), "fits");
    assert_eq!(
        false_one(db.insert_all([NewBooking::new(room, 1, 1), NewBooking::new(room, 1, 3)])),
        "fits"
    );
    assert_eq!((db.view(room).beds(), db.all::<Booking>().count()), (2, 1));
    db.check()
}

#[test]
fn no_value_passes() -> Result<(), Error> {
    let (mut db, _, booking) = hotel();
    assert_eq!(db.view(booking).ordered(), None);
    assert_eq!(false_one(db.edit(booking)?.set_end(Some(5))), "ordered");
    db.edit(booking)?.set_end(Some(6))?;
    assert_eq!(db.view(booking).ordered(), Some(true));
    Ok(())
}

#[test]
fn a_transaction_may_break_one_until_it_reads_or_commits() -> Result<(), Error> {
    let (mut db, room, booking) = hotel();
    db.transaction(|tx| {
        tx.edit(booking)?.set_guests(4)?;
        assert_eq!(false_one(tx.read().map(drop)), "fits");
        tx.edit(room)?.set_beds(4)?;
        tx.read().map(drop)
    })?;
    assert_eq!(false_one(db.transaction(|tx| tx.edit(booking)?.set_guests(5))), "fits");
    let unhoused =
        db.transaction(|tx| tx.edit(booking)?.set_guests(5).and_then(|()| tx.remove(room)));
    assert_eq!(broken(unhoused), ("room", 0));
    db.check()
}

#[test]
fn only_what_a_change_reaches_is_worked_out() -> Result<(), Error> {
    let (mut db, room, booking) = hotel();
    let other = db.insert(NewRoom::new(2))?;
    db.insert_all((0..100).map(|start| NewBooking::new(other, start, 1)))?;
    db.set_undo_limit(5);
    assert_eq!(evaluations(|| db.edit(other).unwrap().set_beds(3).unwrap()), 100);
    assert_eq!(evaluations(|| db.edit(booking).unwrap().set_start(1).unwrap()), 0);

    // Nothing is left over for the next update.
    let change = |db: &mut Hotel| evaluations(|| db.edit(room).unwrap().set_beds(7).unwrap());
    assert!(db.undo() && db.undo());
    assert_eq!(change(&mut db), 1);
    assert!(db.edit(other)?.set_beds(0).is_err());
    assert_eq!((change(&mut db), change(&mut db.clone())), (1, 1));
    Ok(())
}

#[test]
fn repeated_reads_in_a_transaction_work_each_out_once() -> Result<(), Error> {
    let (mut db, room, _) = hotel();
    let fill = |tx: &mut HotelTx<'_>| {
        (0..50).try_for_each(|start| {
            tx.insert(NewBooking::new(room, start, 1)).and_then(|_| tx.read().map(drop))
        })
    };
    assert_eq!(evaluations(|| db.transaction(fill).unwrap()), 50);
    Ok(())
}

#[test]
fn a_panic_in_one_undoes_the_update() -> Result<(), Error> {
    let (mut db, room, booking) = hotel();
    assert_eq!(panic_message(|| db.edit(booking).unwrap().set_guests(13)), "13 guests");
    assert_eq!((db.view(booking).guests(), db.check()), (2, Ok(())));
    assert_eq!(false_one(db.edit(room)?.set_beds(1)), "fits");
    Ok(())
}

#[test]
fn check_works_every_one_out_afresh() {
    let (db, ..) = hotel();
    IS_CLOSED.set(true);
    assert_eq!(false_one(db.check()), "is_open");
}

#[test]
fn only_the_updates_that_could_break_one_return_an_error() -> Result<(), Error> {
    let (mut db, room, booking) = hotel();
    let cleaner: CleanerId = db.insert(NewCleaner::new());
    let () = db.edit(room)?.set_floor(1);
    let () = db.edit(cleaner)?.set_age(1);
    let _: Result<bool, StaleId> = db.edit(room)?.cleaners_mut().add(cleaner);
    let () = db.edit(room)?.cleaners_mut().clear();
    let moved: Result<(), Error> = db.edit(booking)?.set_room(room);
    moved
}

#[test]
fn one_may_read_a_whole_type_an_order_a_look_up_or_a_recursion() -> Result<(), Error> {
    relations! {
        entity Quota { most: i64, #[invariant] is_kept: bool = count(Folder) <= most }
        abstract entity Named { code: u8, #[invariant] abstract is_valid: bool }
        entity Link: Named { is_valid: bool = count(code.~size) > 0 }
        entity Folder {
            size: u8,
            #[owns] folders: Folder* <- ? parent,
            #[cached] total: i64 = size as i64 + sum(folders.total),
            #[invariant] is_small: bool = total < 10,
            #[invariant] starts_small: bool? = folders.first().size < 5,
        }
    }
    let mut db = Model::new();
    db.insert(NewQuota::new(3))?;
    let [root, small, large] = [1, 2, 5].map(|size| db.insert(NewFolder::new(size)).unwrap());
    assert_eq!(false_one(db.insert(NewFolder::new(0))), "is_kept");
    db.edit(root)?.folders_mut().extend([small, large])?;
    assert_eq!(false_one(db.edit(root)?.folders_mut().move_to(0, large)), "starts_small");
    assert_eq!(false_one(db.edit(small)?.set_size(4)), "is_small");
    assert_eq!(false_one(db.insert(NewLink::new(7))), "is_valid");
    db.insert(NewLink::new(5))?;
    assert_eq!(false_one(db.remove(large)), "is_valid");
    db.check()
}

#[cfg(feature = "serde")]
#[test]
fn a_file_that_breaks_one_does_not_load() -> Result<(), Error> {
    relations! {
        #[derive(Debug, Serialize, Deserialize)]
        model Diary;
        entity Stay { #[unique] code: u8, start: u32, end: u32, #[invariant] ordered: bool = start < end }
    }
    let mut db = Diary::new();
    db.insert_all([NewStay::new(1, 1, 2), NewStay::new(2, 10, 77)])?;
    let saved = serde_json::to_string(&db).unwrap();
    let error = serde_json::from_str::<Diary>(&saved.replace("77", "7")).unwrap_err();
    assert_eq!(
        error.to_string(),
        "objects.Stay[1].ordered: this invariant is false for Stay (code = 2)"
    );

    let mut loaded: Diary = serde_json::from_str(&saved).unwrap();
    let stay = loaded.stay_by_code(2).unwrap().id();
    assert_eq!(false_one(loaded.edit(stay)?.set_end(7)), "ordered");
    loaded.check()
}

#[test]
fn an_invariant_can_rely_on_an_earlier_one() -> Result<(), Error> {
    relations! {
        entity Stay {
            start: u32,
            end: u32,
            #[invariant] is_ordered: bool = start < end,
            #[invariant] is_short: bool = end - start <= 10,
        }
    }
    let mut db = Model::new();
    let stay = db.insert(NewStay::new(2, 5))?;
    for refusal in [db.edit(stay)?.set_start(9), db.edit(stay)?.set_end(0)] {
        assert!(matches!(refusal, Err(Error::Invariant { member: "is_ordered", .. })));
    }
    db.check()
}
