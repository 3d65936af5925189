//! Editing, transactions, copying and the history.

use renamed::{
    Change, Direct, EndMut, Error, ObjectId, Removed, StaleId, non_empty, prelude::*, relations,
};

use crate::firm::*;

#[test]
fn updating() -> Result<(), Error> {
    let (mut db, ann, ben) = firm()?;
    let team: TeamId = db.insert(NewTeam::new("Core"));
    let guest: Result<GuestId, Error> = db.insert(NewGuest::new("Gil", "Dr", ben));
    let project: Result<ProjectId, StaleId> = db.insert(NewProject::new(non_empty![ann]));
    let assignment = db.insert(NewAssignment::new(ben, project?))?;
    assert_eq!(
        db.assignment_by_staff_and_project(ben, project?).map(Assignment::id),
        Some(assignment)
    );
    assert!(db.view(ben).projects().flat_map(Project::workers).eq([db.view(ben)]));

    let mut editor: StaffMut<'_, Direct> = db.edit(ben)?;
    let ((), renamed, freed): ((), Result<(), Error>, Result<(), Error>) =
        (editor.set_age(editor.view().age() + 1), editor.set_name("Bo"), editor.set_mentor(None));
    renamed.and(freed)?;
    let mut editor = db.edit(team)?;
    let mut members: EndMut<'_, PersonId> = editor.members_mut();
    let changed: [Result<bool, StaleId>; 3] =
        [members.add(ann), members.add(ben), members.remove(ben)];
    assert_eq!(
        (changed, members.insert(0, ben), members.move_to(1, ben)),
        ([Ok(true); 3], Ok(true), Ok(()))
    );
    let () = members.clear();

    let desk = db.transaction(|tx: &mut FirmTx<'_>| {
        let desk: DeskId = tx.reserve::<Desk>();
        tx.insert_at(desk, NewDesk::new(non_empty![1.5], desk))?;
        tx.transaction(|tx| Ok(tx.edit(team)?.desks_mut().add(desk)?))?;
        let found: Option<PersonId> = tx.person_by_name("Ann");
        assert_eq!((found, tx.read()?.view(ann).teams().len()), (Some(ann.into()), 0));
        tx.insert(NewTeam::new("Spare")).and_then(|spare| tx.remove(spare)).map(|_| desk)
    })?;
    let (owner, code): (Option<ObjectId>, Option<&[u8; 2]>) =
        (db.view(desk).owner(), db.view(desk).code());
    assert_eq!((owner, code, db.view(desk).sizes().first()), (Some(team.into()), None, 1.5));
    assert!(db.try_transaction(|_| Err::<(), Box<dyn std::error::Error>>("no".into())).is_err());

    let removed: Removed = db.remove(ben)?;
    assert!(
        removed.count() == 3
            && removed.contains(guest?)
            && removed.ids::<Assignment>().eq([assignment])
    );
    assert_eq!(removed.iter().next(), Some(ben.into()));
    db.shrink_to_fit();
    Ok(())
}

#[test]
fn changes_and_history() -> Result<(), Error> {
    let (mut db, ann, _) = firm()?;
    db.track_changes(true);
    db.set_undo_limit(1);
    db.edit(ann)?.set_salary(60);
    assert_eq!([db.can_undo(), db.undo(), db.can_redo(), db.redo()], [true; 4]);
    let member = |change: Change| match change {
        Change::Set { object, member, .. } => (object, member),
        Change::Linked { member, target, object: _, .. }
        | Change::Unlinked { member, target, object: _, .. }
        | Change::Moved { member, target, object: _, index: _, .. } => (target, member),
        Change::Created { object, .. } | Change::Removed { object, .. } => (object, ""),
        _ => unreachable!(),
    };
    let changes: Vec<Change> = db.take_changes();
    assert_eq!(changes[0].object(), ann);
    assert!(changes.into_iter().map(member).eq([(ann.into(), "salary"); 3]));
    Ok(())
}

#[test]
fn updates_in_bulk() -> Result<(), Error> {
    relations! { model Stock; entity Item { size: u8 } }
    let news = || [1, 2].map(NewItem::new);
    let mut db = Stock::new();
    let first: Vec<ItemId> = db.insert_all(news())?;
    let removed: Removed =
        db.transaction(|tx| tx.insert_all(news()).and_then(|_| tx.remove_all(first)))?;
    assert_eq!((removed.count(), db.all::<Item>().map(Item::size).sum::<u8>()), (2, 3));
    Ok(())
}

#[test]
fn rules_and_editing() -> Result<(), Error> {
    relations! {
        model Hotel;
        entity Room {
            #[unique] name: String,
            #[in_place] tags: String*,
            #[transient] #[default(false)] selected: bool,
            #[owns] beds: Bed* <- ? room,
            #[invariant] is_roomy: bool = count(beds) < 4,
            #[invariant(reads(name))] is_named: bool = { !this.name().is_empty() },
        }
        entity Bed { #[default(0)] width: u8 }
        relation Stay { #[ordered] room: Room <- * stays, bed: Bed <- * stays, room.used <-> bed.rooms }
    }
    let mut db = Hotel::new();
    let room = db.insert(NewRoom::new("Attic"))?;
    let [a, b, c] = [(); 3].map(|()| db.insert(NewBed::new()));
    let () = db.edit(room)?.update_tags(|tags: &mut Vec<String>| tags.push("cold".into()));
    let mut editor = db.edit(room)?;
    let mut beds = editor.beds_mut();
    let () = beds
        .set([a])
        .and(beds.extend([b]))
        .and(beds.insert_before(a, c))
        .and(beds.insert_after(b, a))?;
    let () = beds.retain(|bed| bed != c).and(beds.sort_by_key(|bed| bed.width()))?;
    let () = beds.sort_by(|a, b| a.width().cmp(&b.width()))?;
    let mut stays: OrderMut<'_, StayId> = editor.stays_mut();
    stays.sort_by_key(|stay| stay.id())?;
    let beds = db.view(room).beds();
    assert_eq!((beds.index_of(a), beds.before(a), beds.after(a)), (Some(1), db.get(b), None));

    db.set_undo_limit(2);
    let saved: Revision = db.revision();
    let copies: Copies = db.transaction(|tx| {
        tx.defer_keys(|tx| {
            let copies = tx.duplicate([room])?;
            let copy: RoomPeek<'_> = tx.peek(copies.get::<RoomId>(room).unwrap())?;
            let (id, beds): (RoomId, Peeks<'_, BedId>) = (copy.id(), copy.beds());
            assert_eq!((beds.count(), copy.selected()), (2, false));
            tx.edit(id)?.set_name("Loft").map(|()| copies)
        })
    })?;
    assert!(matches!(
        db.edit(room)?.set_name(""),
        Err(Error::Invariant { member: "is_named", .. })
    ));
    assert_eq!(Hotel::new().copy_all_from(&db)?.count(), 7);
    assert_eq!(Hotel::new().copy_from(&db, copies.ids::<Room>())?.iter().count(), 3);
    assert_eq!((db.merge_undo(), db.undo(), db.revision()), (false, true, saved));
    Ok(())
}

#[test]
fn reports_of_copies_compare() -> Result<(), Error> {
    relations! { entity Note {} }
    let mut db = Model::new();
    let note = db.insert(NewNote::new());
    let first = db.duplicate([note])?;
    assert_eq!(first.clone(), first);
    assert_ne!(db.duplicate([note]), Ok(first));
    Ok(())
}

#[test]
fn a_helper_peeks_at_a_model_or_its_transaction() -> Result<(), Error> {
    fn ages(firm: &impl Peeking<Firm>, mentor: StaffId) -> Result<u8, Error> {
        Ok(firm.peek(mentor)?.mentees().map(|staff| staff.age()).sum())
    }
    let (mut db, ann, _) = firm()?;
    assert_eq!((ages(&db, ann)?, db.transaction(|tx| ages(tx, ann))?), (20, 20));
    Ok(())
}
