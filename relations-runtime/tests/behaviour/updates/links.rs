//! Writing either end of a link.

use relations_runtime::{Error, non_empty, relations};

use crate::broken;

relations! {
    model Db;
    entity Man { wife: Woman? <- ? husband }
    entity Woman {}
    entity Person { friends: Person* <- * friends, idol: Person? }
    entity Team { members: Person+ <- ? team }
    entity Citizen { passport: Passport <- ! holder }
    entity Passport {}
}

fn people<const N: usize>(db: &mut Db) -> [PersonId; N] {
    std::array::from_fn(|_| db.insert(NewPerson::new()).unwrap())
}

fn friends(db: &Db, person: PersonId) -> Vec<PersonId> {
    db.view(person).friends().map(Person::id).collect()
}

#[test]
fn setting_a_wife_sets_the_husband_and_frees_the_old_partners() -> Result<(), Error> {
    let mut db = Db::new();
    let [mary, jane] = [(); 2].map(|()| db.insert(NewWoman::new()));
    let john = db.insert(NewMan { wife: Some(mary) })?;
    let paul = db.insert(NewMan { wife: Some(jane) })?;

    db.edit(john)?.set_wife(Some(jane))?;
    assert_eq!(db.view(jane).husband(), Some(db.view(john)));
    assert_eq!((db.view(mary).husband(), db.view(paul).wife()), (None, None));

    db.edit(jane)?.set_husband(None)?;
    assert_eq!(db.view(john).wife(), None);
    Ok(())
}

#[test]
fn a_symmetric_link_shows_at_both_objects_and_a_self_link_once() -> Result<(), Error> {
    let mut db = Db::new();
    let [a, b] = people(&mut db);
    assert!(db.edit(a)?.friends_mut().add(b)?);
    assert!(!db.edit(b)?.friends_mut().add(a)?);
    assert!(db.edit(a)?.friends_mut().add(a)?);
    assert_eq!((friends(&db, a), friends(&db, b)), (vec![b, a], vec![a]));
    Ok(())
}

#[test]
fn each_end_has_its_own_order() -> Result<(), Error> {
    let mut db = Db::new();
    let [me, a, b, c] = people(&mut db);
    let mut editor = db.edit(me)?;
    let mut mine = editor.friends_mut();
    mine.add(a)?;
    mine.add(b)?;
    assert_eq!((mine.insert(0, c)?, mine.insert(0, b)?), (true, false));
    mine.move_to(2, c)?;
    assert!(matches!(mine.move_to(3, c), Err(Error::BadIndex { index: 3, found: 3, .. })));
    assert!(matches!(mine.insert(4, me), Err(Error::BadIndex { index: 4, found: 3, .. })));
    assert_eq!(friends(&db, me), [a, b, c]);
    Ok(())
}

#[test]
fn a_link_with_no_way_back_still_never_dangles() -> Result<(), Error> {
    let mut db = Db::new();
    let [idol] = people(&mut db);
    let fan = db.insert(NewPerson { idol: Some(idol) })?;
    db.remove(idol)?;
    assert_eq!(db.view(fan).idol(), None);
    Ok(())
}

#[test]
fn a_plus_end_cannot_be_emptied_by_unlinking_displacing_or_removing() -> Result<(), Error> {
    let mut db = Db::new();
    let [only, rival] = people(&mut db);
    let team = db.insert(NewTeam::new(non_empty![only]))?;
    let other = db.insert(NewTeam::new(non_empty![rival]))?;

    assert_eq!(broken(db.edit(team)?.members_mut().remove(only)), ("members", 0));
    assert_eq!(broken(db.edit(only)?.set_team(None)), ("members", 0));
    assert_eq!(broken(db.edit(only)?.set_team(Some(other))), ("members", 0));
    assert_eq!(broken(db.edit(other)?.members_mut().add(only)), ("members", 0));
    assert_eq!(broken(db.insert(NewTeam::new(non_empty![only]))), ("members", 0));
    assert_eq!(broken(db.remove(only)), ("members", 0));
    assert_eq!(broken(db.transaction(|tx| tx.edit(team)?.members_mut().clear())), ("members", 0));
    assert_eq!(db.view(team).members().map(Person::id).collect::<Vec<_>>(), [only]);
    db.check()
}

#[test]
fn two_required_partners_can_be_swapped_in_a_transaction() -> Result<(), Error> {
    let mut db = Db::new();
    let mut pair = || {
        db.transaction(|tx| {
            let passport = tx.reserve::<Passport>();
            let citizen = tx.insert(NewCitizen::new(passport))?;
            Ok((citizen, tx.insert_at(passport, NewPassport::new(citizen))?))
        })
    };
    let ((ann, red), (ben, blue)) = (pair()?, pair()?);

    assert!(db.edit(ann)?.set_passport(blue).is_err());
    db.transaction(|tx| {
        tx.edit(ann)?.set_passport(blue)?;
        tx.edit(ben)?.set_passport(red)
    })?;
    assert_eq!((db.view(red).holder().id(), db.view(blue).holder().id()), (ben, ann));
    Ok(())
}
