//! `revision` and `merge_undo`.

use relations_runtime::{Error, relations};

relations! {
    #[derive(Clone)]
    model Board;
    entity Column { #[owns] cards: Card* <- ? column }
    entity Card { #[index] x: u32, #[unique] label: String }
}

fn board() -> (Board, [ColumnId; 2], Vec<CardId>) {
    let mut db = Board::new();
    let columns = [(); 2].map(|()| db.insert(NewColumn::new()));
    let cards = db.insert_all((0..6).map(|x| NewCard::new(x, x.to_string()))).unwrap();
    db.edit(columns[0]).unwrap().cards_mut().extend(cards.clone()).unwrap();
    (db, columns, cards)
}

#[test]
fn a_revision_names_one_state() -> Result<(), Error> {
    let (mut db, [column, _], cards) = board();
    let first = db.revision();
    assert_ne!(first, board().0.revision());
    assert!(
        db.edit(cards[0])?.set_label("1").is_err()
            && !db.edit(column)?.cards_mut().add(cards[0])?
    );
    assert_eq!(db.revision(), first);

    let mut clone = db.clone();
    assert_eq!(clone.revision(), first);
    db.set_undo_limit(5);
    db.edit(cards[0])?.set_x(7);
    clone.edit(cards[0])?.set_x(8);
    let second = db.revision();
    assert!(second != first && second != clone.revision() && first != clone.revision());

    assert_eq!((db.undo(), db.revision(), db.redo(), db.revision()), (true, first, true, second));
    db.undo();
    db.edit(cards[0])?.set_x(9);
    assert!(db.revision() != first && db.revision() != second);
    Ok(())
}

#[test]
fn a_long_drag_is_one_step_in_constant_memory() -> Result<(), Error> {
    let (mut db, columns, cards) = board();
    db.set_undo_limit(3);
    let (before, mut preview) = ((db.revision(), db.to_dot()), None);
    let mut frame = |db: &mut Board, frame: usize| {
        db.transaction(|tx| {
            tx.edit(cards[2])?.set_x(frame as u32 % 9);
            tx.edit(cards[3])?.set_label(format!("at {frame:05}"))?;
            tx.edit(cards[2])?.set_column(Some(columns[frame % 2]))?;
            tx.edit(columns[0])?.cards_mut().move_to(frame % 5, cards[3])?;
            tx.remove_all(preview.take())?;
            tx.insert(NewCard::new(0, "preview")).map(|card| preview = Some(card))
        })
        .unwrap();
        assert_eq!(db.merge_undo(), frame > 0);
    };
    (0..100).for_each(|index| frame(&mut db, index));
    let growth =
        allocation_counter::measure(|| (100..3000).for_each(|index| frame(&mut db, index)));
    assert!(growth.bytes_current < 2000, "{growth:?}");

    let after = (db.revision(), db.to_dot());
    assert_eq!((db.undo(), db.can_undo(), db.check()), (true, false, Ok(())));
    assert_eq!((db.revision(), db.to_dot()), before);
    assert!(db.view(columns[0]).cards().map(Card::id).eq(cards));
    db.redo();
    assert_eq!((db.revision(), db.to_dot()), after);
    db.check()
}
