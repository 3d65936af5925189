//! `#[serial]`.

use relations_runtime::{Error, relations};

relations! {
    #[derive(Clone, Debug)]
    #[record(derive(Debug))]
    model Desk;
    abstract entity Ticket { #[serial] number: u64 }
    entity Bug: Ticket { #[serial] #[index] rank: u8 }
    entity Wish: Ticket { #[unique] title: String }
    entity Tag {}
}

fn numbers(db: &Desk) -> Vec<u64> {
    let mut numbers: Vec<u64> = db.all::<Ticket>().map(Ticket::number).collect();
    numbers.sort_unstable();
    numbers
}

fn next_number(db: &Desk) -> u64 {
    let mut db = db.clone();
    let wish = db.insert(NewWish::new("next")).unwrap();
    db.view(wish).number()
}

#[test]
fn every_way_to_insert_counts_from_one_across_subtypes() -> Result<(), Error> {
    let mut db = Desk::new();
    let wish = db.insert(NewWish::new("dark mode"))?;
    let bugs = db.insert_all([NewBug {}, NewBug {}])?;
    let late = db.transaction(|tx| {
        let id = tx.reserve::<Bug>();
        tx.insert(NewBug {})?;
        tx.insert_at(id, NewBug {})
    })?;
    assert_eq!(numbers(&db), [1, 2, 3, 4, 5]);
    assert_eq!(db.ticket_by_number(1).map(Ticket::id), Some(wish.into()));
    assert_eq!(
        [bugs[1], late].map(|it| (db.view(it).number(), db.view(it).rank())),
        [(3, 2), (5, 4)]
    );
    assert!(db.bugs_by_rank().map(Bug::rank).eq(1..=4));
    db.check()
}

#[test]
fn a_committed_number_is_never_given_again() -> Result<(), Error> {
    let mut db = Desk::new();
    db.set_undo_limit(5);
    let first = db.insert(NewBug {})?;
    db.remove(first)?;
    let second = db.insert(NewBug {})?;
    assert!(db.undo() && db.redo());
    assert_eq!(db.view(second).number(), 2);
    assert!(db.merge_undo() && db.undo() && db.undo());
    db.shrink_to_fit();
    assert_eq!((numbers(&db), next_number(&db)), (vec![], 3));
    Ok(())
}

#[test]
fn a_refused_update_uses_no_number() -> Result<(), Error> {
    let mut db = Desk::new();
    db.insert(NewWish::new("same"))?;
    assert!(db.insert(NewWish::new("same")).is_err());
    assert!(db.insert_record(WishRecord { number: Some(u64::MAX), title: "same".into() }).is_err());
    db.transaction(|tx| {
        tx.insert(NewBug {})?;
        assert!(tx.insert_all(["a", "b", "same"].map(NewWish::new)).is_err());
        assert_eq!(next_number(tx.read()?), 3);
        tx.insert(NewBug {})
    })?;
    assert_eq!(numbers(&db), [1, 2, 3]);
    Ok(())
}

#[test]
fn the_last_number_is_given_and_the_next_is_an_error() -> Result<(), Error> {
    let mut db = Desk::new();
    db.insert_record(BugRecord { number: None, rank: Some(254) })?;
    let last = db.insert(NewBug {})?;
    assert_eq!(db.view(last).rank(), 255);
    let message = "a new Bug cannot be numbered: `rank` has reached 255";
    assert_eq!(db.insert(NewBug {}).unwrap_err().to_string(), message);
    assert_eq!(db.duplicate([last]).unwrap_err().to_string(), message);
    assert_eq!((numbers(&db), next_number(&db)), (vec![1, 2], 3));
    db.check()
}

#[test]
fn one_record_cannot_use_up_the_numbers() -> Result<(), Error> {
    relations! {
        #[record] model Sky;
        entity Star { #[serial] number: u128 }
        entity Moon { #[serial] number: u32 }
        entity Comet { #[serial] number: u16 }
    }
    const SPARE: u32 = 1 << 30;
    let mut db = Sky::new();
    let star = db.insert_record(StarRecord { number: Some(u128::MAX) });
    assert!(matches!(star, Err(Error::SerialOverflow { member: "number", .. })));
    assert!(db.insert_record(MoonRecord { number: Some(u32::MAX - SPARE + 1) }).is_err());
    db.insert_record(MoonRecord { number: Some(u32::MAX - SPARE) })?;
    let (star, moon) = (db.insert(NewStar {})?, db.insert(NewMoon {})?);
    assert_eq!((db.view(star).number(), db.view(moon).number()), (1, u32::MAX - SPARE + 1));

    db.insert_record(CometRecord { number: Some(u16::MAX) })?;
    assert!(matches!(db.insert(NewComet {}), Err(Error::SerialOverflow { .. })));
    Ok(())
}

/// Has the numbers 2 and 3, and has had 4.
fn desk_with_gaps() -> Result<(Desk, BugId), Error> {
    let mut db = Desk::new();
    let bugs = db.insert_all([(); 4].map(|()| NewBug {}))?;
    db.remove_all([bugs[0], bugs[3]])?;
    Ok((db, bugs[1]))
}

#[test]
fn a_copy_gets_a_new_number() -> Result<(), Error> {
    let (mut db, bug) = desk_with_gaps()?;
    let mut other = Desk::new();
    other.copy_from(&db, [bug])?;
    other.copy_all_from(&db)?;
    db.duplicate([bug])?;
    assert_eq!((numbers(&db), numbers(&other)), (vec![2, 3, 5], vec![1, 2, 3]));
    Ok(())
}

#[test]
fn copying_all_keeps_the_numbers_where_there_are_none_yet() -> Result<(), Error> {
    let (mut db, _) = desk_with_gaps()?;
    let mut other = Desk::new();
    other.insert(NewTag {});
    other.copy_all_from(&db)?;
    assert_eq!((numbers(&other), next_number(&other)), (vec![2, 3], 5));

    db.remove_all(db.all::<Bug>().map(Bug::id).collect::<Vec<_>>())?;
    let mut other = Desk::new();
    other.copy_all_from(&db)?;
    assert_eq!(next_number(&other), 5);
    Ok(())
}

#[test]
fn copying_from_an_older_declaration_numbers_what_has_no_number() -> Result<(), Error> {
    mod old {
        relations_runtime::relations! { entity Wish { number: u64?, title: String } }
    }
    let mut old = old::Model::new();
    for (number, title) in [(None, "a"), (Some(1), "b"), (Some(7), "c")] {
        old.insert(old::NewWish { number, title: title.into() });
    }
    let mut db = Desk::new();
    db.copy_all_from(&old)?;
    assert!(db.all::<Wish>().map(Wish::number).eq([8, 1, 7]));
    Ok(())
}

#[test]
fn an_insertion_through_a_model_type_is_numbered() -> Result<(), Error> {
    relations! { trait Pile; entity Thing { abstract number: u32, weight: u8 } }
    relations! { model Shed: Pile { Thing = Tool }; entity Tool { #[serial] number: u32, weight: u8 } }
    fn add<G: Pile>(db: &mut G) -> Result<u32, Error> {
        let thing = db.transaction(|tx| tx.insert(NewThing::new(1)))?;
        Ok(db.view(thing).number())
    }
    let mut db = Shed::new();
    assert_eq!([add(&mut db)?, add(&mut db)?], [1, 2]);
    Ok(())
}
