//! `#[owns]`, against the five errors that Boronat's model actions trap.

use relations_runtime::{Error, ObjectId, relations};

relations! {
    #[derive(Debug)]
    model Db;
    entity Folder {
        #[owns] folders: Folder* <- ? parent,
        #[owns] files: File* <- ? folder,
        #[owns] readme: File?,
    }
    entity File { #[on_delete(restrict)] includes: File*, seen_with: File* }
    entity Task { #[acyclic] needs: Task* <- * needed_by }
}

/// Three nested folders, the innermost with a file.
fn nested(db: &mut Db) -> Result<([FolderId; 3], FileId), Error> {
    let (file, mut folders) = (db.insert(NewFile::new()), Vec::new());
    for _ in 0..3 {
        let folder = db.insert(NewFolder::new())?;
        db.edit(folder)?.set_parent(folders.last().copied())?;
        folders.push(folder);
    }
    db.edit(folders[2])?.files_mut().add(file)?;
    Ok(([folders[0], folders[1], folders[2]], file))
}

#[test]
fn an_object_has_one_owner_across_all_owning_ends_and_can_tell_which() -> Result<(), Error> {
    let mut db = Db::new();
    let ([top, _, inner], file) = nested(&mut db)?;
    assert_eq!((db.view(file).owner(), db.view(top).owner()), (Some(ObjectId::from(inner)), None));

    db.edit(top)?.set_readme(Some(file))?;
    assert_eq!((db.view(file).folder(), db.view(inner).files().count()), (None, 0));
    assert_eq!(db.view(file).owner().and_then(ObjectId::downcast), Some(top));
    Ok(())
}

#[test]
fn a_cycle_is_refused_from_either_end_and_at_once_in_a_transaction() -> Result<(), Error> {
    let mut db = Db::new();
    let ([top, _, inner], _) = nested(&mut db)?;
    let before = format!("{db:?}");

    let refusal = db.edit(inner)?.folders_mut().add(top).unwrap_err();
    assert_eq!(
        refusal.to_string(),
        "`folders` of FolderId(3v1) cannot hold FolderId(1v1): that would form a cycle"
    );
    assert!(matches!(
        db.edit(top)?.set_parent(Some(top)),
        Err(Error::Cycle { member: "parent", .. })
    ));
    let in_transaction = db.transaction(|tx| Ok(tx.edit(top)?.set_parent(Some(inner))))?;
    assert!(matches!(in_transaction, Err(Error::Cycle { .. })));
    assert_eq!(format!("{db:?}"), before);
    Ok(())
}

#[test]
fn moving_a_subtree_keeps_its_ids_and_makes_no_parallel_link() -> Result<(), Error> {
    let mut db = Db::new();
    let ([top, middle, inner], file) = nested(&mut db)?;
    assert_eq!(
        [db.edit(top)?.folders_mut().add(inner)?, db.edit(top)?.folders_mut().add(inner)?],
        [true, false]
    );
    assert!(
        db.view(top).folders().map(Folder::id).eq([middle, inner])
            && db.view(middle).folders().is_empty()
    );
    assert_eq!(db.view(file).folder().and_then(Folder::parent), Some(db.view(top)));
    Ok(())
}

#[test]
fn removing_an_owner_removes_its_subtree_unless_something_outside_restricts_it() -> Result<(), Error>
{
    let mut db = Db::new();
    let ([top, middle, _], file) = nested(&mut db)?;
    let outside = db.insert(NewFile::new());
    db.edit(outside)?.includes_mut().add(file)?;
    db.edit(outside)?.seen_with_mut().add(file)?;
    assert!(matches!(db.remove(middle), Err(Error::Restricted { member: "includes", .. })));

    db.edit(outside)?.includes_mut().clear();
    assert_eq!(db.remove(middle)?.count(), 3);
    assert!(db.view(outside).seen_with().is_empty() && db.view(top).folders().is_empty());
    db.check()
}

#[test]
fn an_acyclic_link_allows_diamonds_however_many() -> Result<(), Error> {
    let mut db = Db::new();
    let layers: Vec<[TaskId; 2]> =
        (0..200).map(|_| [(); 2].map(|()| db.insert(NewTask::new()))).collect();
    // The middle is joined last, so that both searches have 2^100 paths before them.
    for layer in (0..99).chain(100..199).chain([99]) {
        for (task, needed) in layers[layer]
            .into_iter()
            .flat_map(|task| layers[layer + 1].map(|needed| (task, needed)))
        {
            db.edit(task)?.needs_mut().add(needed)?;
        }
    }
    assert!(matches!(
        db.edit(layers[0][0])?.needed_by_mut().add(layers[199][1]),
        Err(Error::Cycle { .. })
    ));
    db.check()
}
