//! Errors in words and as data.

use relations_runtime::{Error, non_empty, relations};

relations! {
    model Db;
    entity Team { #[unique] name: String, #[on_delete(restrict)] players: Player 2..=3 }
    entity Player {}
}

#[test]
fn each_error_names_what_it_is_about() -> Result<(), Error> {
    let mut db = Db::new();
    let [a, b, c] = [(); 3].map(|()| db.insert(NewPlayer::new()));
    let team = db.insert(NewTeam::new("Reds", non_empty![a, b]))?;
    let gone = db.remove(c).map(|_| c)?;
    let spare = db.insert(NewPlayer::new());

    let too_few = db.edit(team)?.players_mut().remove(a).unwrap_err();
    let Error::Multiplicity { object, member, bounds, found, .. } = &too_few else { panic!() };
    assert_eq!(
        (object.type_name(), object.id().downcast(), *member),
        ("Team", Some(team), "players")
    );
    assert_eq!((bounds.lower(), bounds.upper(), *found), (2, Some(3), 1));

    let errors = [
        too_few,
        db.insert(NewTeam::new("Reds", non_empty![a, b])).unwrap_err(),
        db.remove(a).unwrap_err(),
        db.remove(gone).unwrap_err(),
        db.edit(team)?.players_mut().move_to(2, a).unwrap_err(),
        db.edit(team)?.players_mut().move_to(0, spare).unwrap_err(),
        db.transaction(|tx| Ok(tx.reserve::<Player>())).unwrap_err(),
        db.transaction(|tx| tx.insert_at(a, NewPlayer::new())).unwrap_err(),
    ];
    let expected = [
        "`players` of TeamId(1v1) must hold 2 to 3, but would hold 1",
        "`name` must be unique, but Team (name = \"Reds\") already has this key",
        "cannot remove PlayerId(1v1): `players` of TeamId(1v1) restricts it",
        "PlayerId(3v1) names no `Player` in this model: it was removed, was never inserted, or \
         belongs to another model",
        "index 2 is outside `players` of TeamId(1v1), which holds 2",
        "`players` of TeamId(1v1) does not hold PlayerId(3v2)",
        "PlayerId(4v1) was reserved, but never filled with `insert_at`",
        "`insert_at` needs an id that is reserved for this type, and PlayerId(1v1) is not",
    ];
    let boxed = errors.map(Box::<dyn std::error::Error + Send + Sync>::from);
    assert_eq!(boxed.map(|error| error.to_string()), expected);
    Ok(())
}

#[test]
fn overfilling_a_role_blames_the_player_and_not_the_older_instance()
-> Result<(), relations_runtime::Error> {
    relations_runtime::relations! {
        entity Person { #[unique] name: String }
        entity Desk {}
        relation Seat { Person? Desk* }
    }
    let mut db = Model::new();
    let (ann, ben) = (db.insert(NewPerson::new("Ann"))?, db.insert(NewPerson::new("Ben"))?);
    let desk = db.insert(NewDesk::new());
    let (first, second) =
        (db.insert(NewSeat::new(ann, desk))?, db.insert(NewSeat::new(ben, desk))?);
    let errors = [
        db.insert(NewSeat::new(ann, desk)).map(drop),
        db.edit(second)?.set_person(ann),
        db.transaction(|tx| tx.edit(second)?.set_person(ann)),
    ];
    let expected = "`seat` of PersonId(1v1) must hold at most 1, but would hold 2";
    assert_eq!(errors.map(|result| result.unwrap_err().to_string()), [expected; 3]);

    // A transaction may still hand the player over.
    db.transaction(|tx| tx.edit(second)?.set_person(ann).and_then(|()| tx.remove(first)))?;
    assert_eq!(db.view(ann).seat().map(Seat::id), Some(second));
    Ok(())
}
