//! `#[in_place]`: what is cloned, and what hears of the change.

use std::cell::Cell;

use relations_runtime::{Change, Error, non_empty, relations};

use crate::{broken, panic_message};

thread_local! {
    static CLONES: Cell<usize> = const { Cell::new(0) };
}

#[derive(Debug, Default)]
struct Pixels(u8);

impl Clone for Pixels {
    fn clone(&self) -> Self {
        CLONES.set(CLONES.get() + 1);
        Self(self.0)
    }
}

relations! {
    model Studio;
    entity Layer {
        #[in_place] #[default(Pixels(0))] pixels: Pixels,
        #[in_place] #[unique] name: String,
        #[in_place] tags: String*,
        #[in_place] #[default(non_empty![1])] sizes: u8+,
        #[in_place] opacity: u8?,
        #[invariant] is_visible: bool? = opacity > 0,
        #[cached] tag_count: i64 = count(tags),
    }
}

fn studio() -> (Studio, LayerId) {
    let mut db = Studio::new();
    let layer = db.insert(NewLayer::new("sky")).unwrap();
    (db, layer)
}

fn paint<M>(mut layer: LayerMut<'_, M>) -> u8 {
    layer.update_pixels(|pixels| {
        pixels.0 += 1;
        pixels.0
    })
}

#[test]
fn nothing_is_cloned_without_a_history_or_a_transaction() -> Result<(), Error> {
    let (mut db, layer) = studio();
    db.track_changes(true);
    let before = db.revision();
    assert_eq!((paint(db.edit(layer)?), CLONES.get()), (1, 0));
    assert!(matches!(db.take_changes()[..], [Change::Set { member: "pixels", .. }]));
    assert_ne!(db.revision(), before);

    db.set_undo_limit(1);
    assert_eq!((paint(db.edit(layer)?), CLONES.get()), (2, 1));
    db.undo();
    assert_eq!(db.view(layer).pixels().0, 1);
    Ok(())
}

#[test]
fn each_transaction_clones_once_and_can_roll_back() -> Result<(), Error> {
    let (mut db, layer) = studio();
    let outer = db.try_transaction(|tx| {
        (0..10).try_for_each(|_| tx.edit(layer).map(paint).map(drop)).unwrap();
        let inner = tx.try_transaction(|tx| {
            paint(tx.edit(layer).unwrap());
            Err::<(), _>(None::<Error>)
        });
        assert_eq!((inner, CLONES.get(), tx.peek(layer).unwrap().pixels().0), (Err(None), 2, 10));
        paint(tx.edit(layer).unwrap());
        tx.transaction(|_| Ok(())).unwrap();
        paint(tx.edit(layer).unwrap());
        assert_eq!(CLONES.get(), 3);
        Err::<(), _>(None::<Error>)
    });
    assert_eq!((outer, db.view(layer).pixels().0), (Err(None), 0));
    Ok(())
}

#[test]
fn a_rule_refuses_it_like_a_setter() -> Result<(), Error> {
    let (mut db, layer) = studio();
    db.insert(NewLayer::new("sky2"))?;
    assert!(matches!(
        db.edit(layer)?.update_name(|name| name.push('2')),
        Err(Error::DuplicateKey { .. })
    ));
    assert!(matches!(
        db.edit(layer)?.update_opacity(|it| *it = Some(0)),
        Err(Error::Invariant { .. })
    ));
    assert_eq!(broken(db.edit(layer)?.update_sizes(Vec::pop)), ("sizes", 0));
    db.transaction(|tx| {
        assert_eq!(broken(tx.edit(layer)?.update_sizes(Vec::clear)), ("sizes", 0));
        tx.edit(layer)?.update_name(String::pop)
    })?;
    assert_eq!(
        db.layer_by_name("sk").map(|it| (it.opacity(), it.sizes().count())),
        Some((None, 1))
    );
    db.check()
}

#[test]
fn caches_and_the_revision_follow_a_closure_that_panics() -> Result<(), Error> {
    let (mut db, layer) = studio();
    let (before, count) = (db.revision(), db.view(layer).tag_count());
    let spoil = |tags: &mut Vec<String>| {
        tags.push("half".to_owned());
        panic!("{} done", tags[0])
    };
    assert_eq!(panic_message::<()>(|| db.edit(layer).unwrap().update_tags(spoil)), "half done");
    assert_eq!((count, db.view(layer).tag_count(), db.revision() == before), (0, 1, false));
    db.check()
}
