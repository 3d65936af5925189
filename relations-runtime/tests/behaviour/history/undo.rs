//! The change feed, undo and redo.

use std::rc::Rc;

use relations_runtime::{Change, Error, relations};

relations! {
    #[derive(Clone)]
    model Board;

    entity List {
        #[unique] title: String,
        #[owns] cards: Card* <- ? list,
        #[cached] effort: u32 = sum(cards.effort),
    }
    entity Card { effort: u32, token: Rc<()>? }
}

fn board(cards: u32) -> (Board, ListId, Vec<CardId>) {
    let mut db = Board::new();
    let list = db.insert(NewList::new("Open")).unwrap();
    let cards: Vec<CardId> = (0..cards).map(|effort| db.insert(NewCard::new(effort))).collect();
    cards.iter().for_each(|&card| db.edit(card).unwrap().set_list(Some(list)).unwrap());
    (db, list, cards)
}

fn cards(db: &Board, list: ListId) -> Vec<CardId> {
    db.view(list).cards().map(Card::id).collect()
}

fn told(db: &mut Board) -> Vec<String> {
    let line = |change| match change {
        Change::Created { object, .. } => format!("+{}", object.type_name()),
        Change::Removed { object, .. } => format!("-{}", object.type_name()),
        Change::Set { member, .. } => format!("set {member}"),
        Change::Linked { member, .. } => format!("link {member}"),
        Change::Unlinked { member, .. } => format!("unlink {member}"),
        Change::Moved { member, index, .. } => format!("move {member} {index}"),
        _ => unreachable!(),
    };
    db.take_changes().into_iter().map(line).collect()
}

#[test]
fn the_feed_tells_committed_changes_in_order_and_only_while_it_is_on() -> Result<(), Error> {
    let (mut db, list, _) = board(1);
    db.track_changes(true);
    let card = db.insert(NewCard::new(5));
    db.edit(card)?.set_effort(6);
    db.edit(list)?.cards_mut().insert(0, card)?;
    db.edit(card)?.set_list(None)?;
    db.remove(list)?;
    let expected = [
        "+Card",
        "set effort",
        "link cards",
        "move cards 0",
        "unlink cards",
        "unlink cards",
        "-List",
        "-Card",
    ];
    assert_eq!(told(&mut db), expected);

    db.edit(card)?.set_effort(7);
    db.track_changes(false);
    db.edit(card)?.set_effort(8);
    assert_eq!(db.take_changes(), []);
    Ok(())
}

#[test]
fn a_rollback_is_neither_told_nor_undone() -> Result<(), Error> {
    let (mut db, list, cards) = board(1);
    db.track_changes(true);
    db.set_undo_limit(5);
    db.transaction(|tx| {
        tx.edit(cards[0])?.set_effort(3);
        assert!(tx.transaction(|tx| tx.remove(list).and_then(|_| tx.remove(list))).is_err());
        Ok(())
    })?;
    assert_eq!(
        (told(&mut db), db.undo(), told(&mut db).len()),
        (vec!["set effort".into()], true, 1)
    );

    assert!(db.insert(NewList::new("Open")).is_err());
    db.transaction(|_| Ok(()))?;
    assert_eq!((db.take_changes(), db.can_undo(), db.can_redo()), (vec![], false, true));
    Ok(())
}

#[test]
fn undo_restores_ids_order_keys_and_cached_values() -> Result<(), Error> {
    let (mut db, list, before) = board(3);
    db.set_undo_limit(5);
    db.transaction(|tx| {
        tx.edit(list)?.set_title("Done")?;
        tx.edit(list)?.cards_mut().move_to(0, before[2])?;
        tx.remove(before[1])
    })?;
    assert_eq!(db.view(list).effort(), 2);
    db.remove(list)?;

    assert!(db.undo() && db.undo() && !db.undo());
    assert_eq!((cards(&db, list), db.view(list).effort()), (before.clone(), 3));
    assert_eq!(
        (db.list_by_title("Open").map(List::id), db.list_by_title("Done")),
        (Some(list), None)
    );
    assert!(db.redo());
    assert_eq!((cards(&db, list), db.view(list).effort()), (vec![before[2], before[0]], 2));

    db.insert(NewCard::new(0));
    assert!(!db.redo());
    db.check()
}

#[test]
fn undo_restores_the_order_of_a_long_end_that_was_compacted_since() -> Result<(), Error> {
    let (mut db, list, before) = board(2_000);
    db.set_undo_limit(usize::MAX);
    let mut leaving = before.clone();
    fastrand::Rng::with_seed(1).shuffle(&mut leaving);
    leaving.iter().try_for_each(|&card| db.remove(card).map(drop))?;
    for _ in 0..2 {
        while db.undo() {}
        assert_eq!(cards(&db, list), before);
        while db.redo() {}
        assert_eq!(db.all::<Card>().count(), 0);
    }
    db.check()
}

#[test]
fn the_limit_frees_what_only_the_history_kept() -> Result<(), Error> {
    let ((mut db, _, cards), token) = (board(1), Rc::new(()));
    db.set_undo_limit(2);
    for _ in 0..10 {
        db.edit(cards[0])?.set_token(Some(token.clone()));
    }
    assert_eq!(Rc::strong_count(&token), 1 + 3);
    db.remove(cards[0])?;
    db.insert(NewCard { effort: 0, token: Some(token.clone()) });
    db.undo();
    assert_eq!(Rc::strong_count(&token), 1 + 2);

    db.undo();
    db.set_undo_limit(1);
    assert_eq!((Rc::strong_count(&token), db.redo(), db.redo()), (1 + 1, true, false));

    let clone = db.clone();
    assert!(!clone.can_undo() && !clone.can_redo());
    db.set_undo_limit(0);
    assert_eq!((Rc::strong_count(&token), db.undo(), db.redo()), (1, false, false));
    Ok(())
}

#[test]
fn the_same_updates_after_an_undo_give_the_same_order() {
    relations_runtime::relations! { entity Unit { n: u32 } }
    let mut db = Model::new();
    db.set_undo_limit(10);
    for _ in 0..3 {
        while db.undo() {}
        let ids = [1, 2, 3].map(|n| db.insert(NewUnit { n }));
        assert!(db.all::<Unit>().map(Unit::id).eq(ids));
        while db.undo() {}
        while db.redo() {}
        assert!(db.all::<Unit>().map(|it| (it.id(), it.n())).eq(ids.into_iter().zip(1..)));
    }
}
