//! An id is refused or right, never misread.

use std::panic::{AssertUnwindSafe, catch_unwind};

use relations_runtime::{Error, ObjectId, non_empty, relations};

relations! {
    #[derive(Clone)]
    model Db;
    entity Node { #[unique] next: Node? <- * previous, peers: Node* }
    entity Group { nodes: Node+ }
}

fn node(db: &mut Db) -> NodeId {
    db.insert(NewNode::new()).unwrap()
}

/// Gives `bad` to every method that takes an id.
#[track_caller]
fn assert_refused(db: &mut Db, bad: NodeId) {
    // This one may well have the row, and even the version, that `bad` had.
    let good = node(db);
    db.edit(good).unwrap().set_next(Some(good)).unwrap();
    db.edit(good).unwrap().peers_mut().add(good).unwrap();
    let stale =
        |error: Error| assert!(matches!(error, Error::Stale(id) if id.id() == bad), "{error}");

    assert!(db.get(bad).is_none() && db.node_by_next(bad).is_none());
    assert!(!db.view(good).peers().contains(bad));
    assert!(catch_unwind(AssertUnwindSafe(|| db.view(bad).id())).is_err());
    stale(db.edit(bad).unwrap_err().into());
    stale(db.remove(bad).unwrap_err());
    stale(db.insert(NewNode { next: Some(bad) }).unwrap_err());
    stale(db.insert(NewGroup::new(non_empty![good, bad])).unwrap_err().into());
    let mut editor = db.edit(good).unwrap();
    stale(editor.set_next(Some(bad)).unwrap_err());
    stale(editor.peers_mut().add(bad).unwrap_err().into());
    stale(editor.peers_mut().remove(bad).unwrap_err().into());
    stale(editor.peers_mut().insert(0, bad).unwrap_err());
    stale(editor.peers_mut().move_to(0, bad).unwrap_err());
    let in_transaction = db.transaction(|tx| {
        assert_eq!(tx.node_by_next(bad), None);
        stale(tx.edit(bad).unwrap_err().into());
        stale(tx.remove(bad).unwrap_err());
        stale(tx.insert(NewNode { next: Some(bad) }).unwrap_err());
        stale(tx.insert_at(bad, NewNode::new()).unwrap_err());
        stale(tx.edit(good)?.previous_mut().add(bad).unwrap_err());
        Ok(())
    });
    assert_eq!((in_transaction, db.check(), db.all::<Group>().count()), (Ok(()), Ok(()), 0));
}

#[test]
fn a_removed_id_is_refused() {
    let mut db = Db::new();
    let removed = node(&mut db);
    db.remove(removed).unwrap();
    assert_refused(&mut db, removed);
}

#[test]
fn a_rolled_back_id_is_refused() {
    let (mut db, mut leaked) = (Db::new(), Vec::new());
    let unfilled = db.transaction(|tx| {
        leaked.extend([tx.insert(NewNode::new())?, tx.reserve::<Node>()]);
        Ok(())
    });
    assert!(matches!(unfilled, Err(Error::Unfilled { .. })));
    leaked.into_iter().for_each(|id| assert_refused(&mut db, id));
}

#[test]
fn an_id_of_another_model_is_refused() {
    assert_refused(&mut Db::new(), node(&mut Db::new()));
}

#[test]
fn clones_share_the_ids_from_before_they_diverged_and_no_others() {
    let mut original = Db::new();
    let [shared, replaced] = [node(&mut original), node(&mut original)];
    let mut clone = original.clone();
    let [ours, theirs] = [&mut original, &mut clone].map(|db| {
        db.remove(replaced).unwrap();
        [node(db), node(db)]
    });

    assert_eq!(clone.view(shared).id(), shared);
    assert_ne!(clone.view(shared), original.view(shared));
    let mut grandchild = clone.clone();
    assert!(grandchild.get(shared).is_some() && grandchild.get(theirs[0]).is_some());
    for (our, their) in ours.into_iter().zip(theirs) {
        assert_refused(&mut original, their);
        assert_refused(&mut clone, our);
        assert_refused(&mut grandchild, our);
    }
}

#[test]
fn an_untyped_id_gives_back_only_its_own_type() {
    let id = node(&mut Db::new());
    let object = ObjectId::from(id);
    assert_eq!(
        (object.type_name(), object.downcast(), object.downcast::<GroupId>()),
        ("Node", Some(id), None)
    );
    assert_eq!(object.downcast::<crate::declarations::university::StudentId>(), None);
}

#[test]
fn the_same_steps_give_ids_that_hash_alike_and_print_differently() {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
    relations_runtime::relations! { entity Unit {} }
    let [first, second] = [(); 2].map(|()| Model::new().insert(NewUnit::new()));
    let hash = |id| BuildHasherDefault::<DefaultHasher>::default().hash_one(id);
    assert_eq!((first == second, hash(first)), (false, hash(second)));
    assert_ne!(format!("{first:?}"), format!("{second:?}"));
}
