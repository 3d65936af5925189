//! Model types, parts, and declarations that a macro writes.

use renamed::{Error, InTx};

use crate::firm::{PersonId, TeamId, directory, firm};

#[test]
fn model_types() -> Result<(), Error> {
    use directory::{Directory, DirectoryTx, Entry, EntryId, Group, GroupId, GroupMut, NewGroup};

    fn enlist<D: Directory>(db: &mut D, entry: EntryId<D>) -> Result<GroupId<D>, Error> {
        let group = db.insert(NewGroup::new("All"))?;
        db.transaction(|tx: &mut DirectoryTx<'_, D>| {
            let mut editor: GroupMut<'_, D, InTx> = tx.edit(group)?;
            editor.set_name("Everyone")?;
            editor.members_mut().add(entry)
        })?;
        let view: Group<'_, D> = db.view(group);
        assert!(
            view.members().map(Entry::title).eq(["staff"])
                && db.entry_by_name("Ann") == db.get(entry)
        );
        assert_eq!(db.all::<Group<D>>().count(), 1);
        db.check().map(|()| group)
    }
    let (mut db, ann, _) = firm()?;
    let team: TeamId = enlist(&mut db, PersonId::from(ann).into())?.into_inner();
    assert_eq!(db.view(team).name(), "Everyone");
    Ok(())
}

mod parts {
    renamed::relations! { pub(crate) part rooms; entity Room { number: u32, nights: u32 = sum(bookings.nights) } }
}

#[test]
fn a_model_in_parts() -> Result<(), renamed::Error> {
    renamed::relations! {
        model Hotel;
        include crate::declarations::parts::rooms;
        entity Booking { room: Room <- * bookings, nights: u32 }
    }
    let mut db = Hotel::new();
    let room: RoomId = db.insert(NewRoom { number: 1 });
    let _: BookingId = db.insert(NewBooking { room, nights: 2 })?;
    assert_eq!(db.view(room).nights(), 2);
    Ok(())
}

#[test]
fn a_fragment_in_a_type_keeps_its_precedence() {
    macro_rules! buffer {
        ($size:expr) => {
            renamed::relations! { entity Buffer { bytes: [u8; $size * 2] } }
        };
    }
    buffer!(1 + 2);
    let mut db = Model::new();
    let buffer = db.insert(NewBuffer::new([0; 6]));
    assert_eq!(db.view(buffer).bytes().len(), 6);
}
