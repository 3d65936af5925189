//! The variants of `Error`, and their fields.

use renamed::{Error, StaleId, Subject, non_empty, prelude::RecordOf, relations};

use crate::firm::*;

#[test]
fn errors() -> Result<(), Error> {
    fn parts(error: &Error) -> (Vec<&Subject>, Vec<&'static str>) {
        match error {
            Error::Multiplicity { object, member, bounds, found, .. } => {
                assert_eq!((bounds.lower(), bounds.upper(), *found), (1, None, 0));
                (vec![object], vec![member])
            }
            Error::DuplicateKey { object, members, .. } => (vec![object], members.to_vec()),
            Error::Restricted { object, member, target, .. }
            | Error::Cycle { object, member, target, .. }
            | Error::NotLinked { object, member, target, .. } => {
                (vec![object, target], vec![member])
            }
            Error::BadIndex { object, member, index: _, found: _, .. }
            | Error::StaleCache { object, member, .. } => (vec![object], vec![member]),
            Error::Unfilled { object, .. } | Error::NotReserved { object, .. } => {
                (vec![object], vec![])
            }
            Error::Stale(_) | Error::Corrupt { detail: _, .. } | _ => (vec![], vec![]),
        }
    }
    let (mut db, ann, ben) = firm()?;
    db.insert(NewProject::new(non_empty![ann]))?;
    let errors = [
        db.remove(ann).unwrap_err(),
        db.edit(ann)?.set_name("Ben").unwrap_err(),
        db.edit(ann)?.set_mentor(Some(ben)).unwrap_err(),
    ];
    assert_eq!(errors.each_ref().map(|error| parts(error).1), [["sponsors"], ["name"], ["mentor"]]);
    let subject = parts(&errors[1]).0[0];
    assert_eq!((subject.id(), subject.type_name()), (ben.into(), "Staff"));

    db.remove(ben)?;
    let stale: StaleId = db.edit(ben).unwrap_err();
    assert_eq!((stale.id(), Error::from(stale)), (ben.into(), Error::Stale(stale)));
    Ok(())
}

#[test]
fn errors_of_records_and_copies() -> Result<(), Error> {
    fn fields(error: Error) -> String {
        match error {
            Error::UnknownKey { object: _, member, type_name, key, .. } => {
                format!("{member} {type_name} {key}")
            }
            Error::SerialOverflow { type_name, member, last, .. } => {
                format!("{type_name} {member} {last}")
            }
            Error::Renumbered { object: _, member, found, .. } => format!("{member} {found}"),
            Error::Mismatch { type_name, member, expected, found, .. } => {
                format!("{type_name} {member} {expected} {found}")
            }
            Error::Repeated { object, .. } => object.type_name().to_owned(),
            other => panic!("{other}"),
        }
    }
    fn add<R: RecordOf<Desk>>(db: &mut Desk, record: R) -> Result<R::Id, Error> {
        db.insert_record(record)
    }
    mod other {
        renamed::relations! { pub model Desk; entity Note { number: String } }
    }
    relations! { #[record] model Desk; entity Note { #[serial] number: u8, next: Note? } }

    let (mut db, mut other) = (Desk::new(), other::Desk::new());
    let note = add(&mut db, NoteRecord { number: Some(255), next: None })?;
    other.insert(other::NewNote::new("1"));
    let errors = [
        add(&mut db, NoteRecord { number: Some(1), next: Some(9) }).unwrap_err(),
        db.insert(NewNote::new()).unwrap_err(),
        db.update_record(note, NoteRecord { number: Some(2), next: None }).unwrap_err(),
        db.copy_all_from(&other).unwrap_err(),
        db.duplicate([note, note]).unwrap_err(),
    ];
    assert_eq!(
        errors.map(fields),
        ["next Note number = 9", "Note number 255", "number 2", "Note number u8 String", "Note"]
    );
    Ok(())
}
