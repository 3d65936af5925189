//! Attributes of any Rust type and multiplicity.

use std::collections::BTreeMap;
use std::rc::Rc;

use relations_runtime::{Error, non_empty, relations};

use crate::broken;

/// Deliberately has no `Debug`, `Clone` or `Default`.
#[derive(PartialEq)]
enum Signal {
    Go,
    Stop,
}

fn name() -> String {
    "from a function".to_owned()
}

relations! {
    model Db;
    entity Everything {
        flag: bool, letter: char?, ratios: f64*, sizes: usize+,
        text: String!, note: String?, tags: String*, titles: String+,
        signal: Signal, last: Signal?, history: Signal*, plan: Signal+,
    }
    entity Spelt {
        map: BTreeMap<String, Vec<(u8, u8)>>*,
        array: [u8; 2]?,
        text: &'static str,
        function: fn(u8) -> u8?,
        boxed: Box<dyn Fn() -> u8 + Send>,
        path: ::std::primitive::u8 0..=2,
        projected: <u8 as std::ops::Add>::Output?,
        weak: EverythingId?,
    }
    entity Defaults {
        name: String,
        #[default(-7)] level: i32,
        #[default("none")] label: String,
        #[default(name())] origin: String,
        #[default("yes")] answer: String?,
        #[default(Some(Signal::Stop))] signal: Signal?,
        #[default(vec![1, 2])] digits: u8*,
    }
    entity Polygon { corners: i32 3..=4 }
    entity Holder { shared: Rc<()>, many: Rc<()>* }
}

#[test]
fn values_come_back_by_value_as_str_or_by_reference() {
    let mut db = Db::new();
    let titles = non_empty!["a".to_owned(), "a".to_owned()];
    let id = db.insert(NewEverything::new(
        true,
        non_empty![3, 1],
        "t",
        titles,
        Signal::Go,
        non_empty![Signal::Stop],
    ));
    let mut editor = db.edit(id).unwrap();
    editor.set_letter(Some('x'));
    editor.set_ratios(vec![0.5, 0.25, 0.5]);
    editor.set_tags(vec!["z".to_owned(), "y".to_owned()]);
    editor.set_text("changed");
    editor.set_history(vec![Signal::Stop, Signal::Go]);

    let view = db.view(id);
    assert_eq!(
        (view.flag(), view.letter(), view.text(), view.note()),
        (true, Some('x'), "changed", None)
    );
    assert_eq!(view.ratios().collect::<Vec<f64>>(), [0.5, 0.25, 0.5]);
    assert_eq!((view.sizes().first(), view.sizes().min()), (3, 1));
    assert_eq!(view.tags().rev().collect::<Vec<&str>>(), ["y", "z"]);
    assert_eq!((view.tags().len(), view.titles().count(), view.titles().last()), (2, 2, "a"));
    assert!(
        view.signal() == &Signal::Go
            && view.last().is_none()
            && view.plan().first() == &Signal::Stop
    );
    assert!(view.history().eq([&Signal::Stop, &Signal::Go]));
    assert!(format!("{view:?}").ends_with("titles: [\"a\", \"a\"], .. }"));
}

#[test]
fn the_end_of_any_rust_type_is_found() -> Result<(), Error> {
    let mut db = Db::new();
    let map = vec![BTreeMap::from([("k".to_owned(), vec![(1, 2)])])];
    let new = NewSpelt {
        map,
        function: Some(|n| n + 1),
        path: vec![9],
        ..NewSpelt::new("s", Box::new(|| 4))
    };
    let id = db.insert(new)?;
    let view = db.view(id);
    assert_eq!(view.map().next().unwrap()["k"], [(1, 2)]);
    assert_eq!((view.function().unwrap()(1), view.boxed()(), *view.text()), (2, 4, "s"));
    assert_eq!(
        (view.array(), view.projected(), view.weak(), view.path().len()),
        (None, None, None, 1)
    );
    Ok(())
}

#[test]
fn defaults_are_left_out_of_new() {
    let mut db = Db::new();
    let id = db.insert(NewDefaults::new("n"));
    let view = db.view(id);
    assert_eq!((view.level(), view.label(), view.answer()), (-7, "none", Some("yes")));
    assert_eq!((view.name(), view.origin()), ("n", "from a function"));
    assert!(view.signal() == Some(&Signal::Stop) && view.digits().eq([1, 2]));
}

#[test]
fn a_count_on_an_attribute_is_enforced_exactly() -> Result<(), Error> {
    let mut db = Db::new();
    assert_eq!(broken(db.insert(NewPolygon::new(non_empty![1, 2]))), ("corners", 2));
    let id = db.insert(NewPolygon::new(non_empty![1, 2, 3]))?;
    assert_eq!(broken(db.edit(id)?.set_corners(non_empty![1, 2, 3, 4, 5])), ("corners", 5));
    assert_eq!(db.view(id).corners().collect::<Vec<_>>(), [1, 2, 3]);

    db.transaction(|tx| {
        tx.edit(id)?.set_corners(non_empty![1])?;
        assert!(tx.read().is_err());
        tx.edit(id)?.set_corners(non_empty![4, 3, 2, 1])
    })?;
    assert_eq!(db.view(id).corners().count(), 4);
    Ok(())
}

#[test]
fn values_are_dropped_as_soon_as_no_rollback_can_need_them() -> Result<(), Error> {
    let (mut db, old, new) = (Db::new(), Rc::new(()), Rc::new(()));
    let holders = || (Rc::strong_count(&old) - 1, Rc::strong_count(&new) - 1);
    let id = db.insert(NewHolder { shared: old.clone(), many: vec![old.clone()] });

    let failed = db.transaction(|tx| {
        tx.edit(id)?.set_shared(new.clone());
        tx.insert(NewHolder::new(new.clone()))?;
        tx.remove(id)?;
        tx.remove(id)
    });
    assert_eq!((failed.is_err(), holders()), (true, (2, 0)));

    db.transaction(|tx| Ok(tx.edit(id).map(|mut holder| holder.set_shared(new.clone()))?))?;
    assert_eq!(holders(), (1, 1));
    db.remove(id)?;
    assert_eq!(holders(), (0, 0));
    Ok(())
}
