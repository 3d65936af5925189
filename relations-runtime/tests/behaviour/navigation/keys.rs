//! `#[unique]`.

use std::cell::Cell;
use std::hash::{Hash, Hasher};

use relations_runtime::{Error, relations};

#[derive(PartialEq, Eq)]
struct Mutable(Cell<u8>);

impl Hash for Mutable {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.get().hash(state);
    }
}

relations! {
    model Db;
    entity UserAccount { #[unique] login: String, #[unique] phone: u64? }
    #[unique(folder, name)]
    entity File { name: String, folder: File? <- * files }
    entity Odd { #[unique] key: Mutable }
}

#[test]
fn a_key_finds_its_object_through_every_change() -> Result<(), Error> {
    let mut db = Db::new();
    let ann = db.insert(NewUserAccount::new("ann"))?;
    let ben = db.insert(NewUserAccount::new("ben"))?;
    let find = |db: &Db, login| db.user_account_by_login(login).map(UserAccount::id);

    assert!(matches!(db.edit(ben)?.set_login("ann"),
        Err(Error::DuplicateKey { object, members: ["login"], .. }) if object.id() == ann));
    assert_eq!((find(&db, "ann"), find(&db, "ben")), (Some(ann), Some(ben)));

    db.edit(ann)?.set_login("ann")?;
    db.edit(ben)?.set_login("bea")?;
    db.remove(ann)?;
    assert_eq!((find(&db, "ann"), find(&db, "ben"), find(&db, "bea")), (None, None, Some(ben)));
    Ok(())
}

#[test]
fn absent_values_do_not_clash() -> Result<(), Error> {
    let mut db = Db::new();
    db.insert(NewUserAccount::new("ann"))?;
    let ben = db.insert(NewUserAccount::new("ben"))?;
    db.edit(ben)?.set_phone(Some(5))?;
    assert_eq!(db.user_account_by_phone(5), Some(db.view(ben)));
    db.edit(ben)?.set_phone(None)?;
    assert_eq!(db.user_account_by_phone(5), None);
    Ok(())
}

#[test]
fn a_key_with_a_link_holds_whichever_end_is_written() -> Result<(), Error> {
    let mut db = Db::new();
    let root = db.insert(NewFile::new("root"))?;
    let inside = db.insert(NewFile { folder: Some(root), ..NewFile::new("a") })?;
    let outside = db.insert(NewFile::new("a"))?;

    assert!(matches!(db.edit(root)?.files_mut().add(outside), Err(Error::DuplicateKey { .. })));
    assert!(matches!(db.edit(outside)?.set_folder(Some(root)), Err(Error::DuplicateKey { .. })));
    assert_eq!(db.file_by_folder_and_name(root, "a"), Some(db.view(inside)));
    Ok(())
}

#[test]
fn a_transaction_checks_keys_at_once_and_looks_up_ids() -> Result<(), Error> {
    Db::new().transaction(|tx| {
        let ann = tx.insert(NewUserAccount::new("ann"))?;
        assert!(tx.insert(NewUserAccount::new("ann")).is_err());
        assert_eq!(tx.user_account_by_login("ann"), Some(ann));
        Ok(())
    })
}

#[test]
fn check_notices_a_key_that_changed_behind_a_reference() -> Result<(), Error> {
    let mut db = Db::new();
    let id = db.insert(NewOdd::new(Mutable(Cell::new(1))))?;
    assert_eq!(db.odd_by_key(Mutable(Cell::new(1))), Some(db.view(id)));
    assert_eq!(db.odd_by_key(db.view(id).key()), Some(db.view(id)));
    db.view(id).key().0.set(2);
    assert_eq!(
        db.check().unwrap_err().to_string(),
        "the model is corrupt: the key `key` does not lead to OddId(1v1)"
    );
    Ok(())
}

#[test]
fn a_key_may_have_more_parts_than_a_tuple_can_hash() -> Result<(), relations_runtime::Error> {
    relations_runtime::relations! {
        #[unique(a, b, c, d, e, f, g, h, i, j, k, l, m)]
        entity Wide { a: u8, b: u8, c: u8, d: u8, e: u8, f: u8, g: u8, h: u8, i: u8, j: u8, k: u8, l: u8, m: u8 }
    }
    let (mut db, new) =
        (Model::new(), |last| NewWide::new(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, last));
    db.insert(new(1)).and(db.insert(new(2)))?;
    assert!(db.insert(new(1)).is_err());
    db.check()
}
