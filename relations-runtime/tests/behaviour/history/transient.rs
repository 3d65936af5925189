//! `#[transient]` attributes, which are no part of the document.

use relations_runtime::{Error, relations};

/// It has none of serde's traits.
#[derive(Debug, PartialEq)]
struct Handle;

relations! {
    model Canvas;
    entity Shape { #[default(0)] x: u8, #[transient] #[index] #[default(0)] depth: u8, #[transient] handle: Handle? }
}

#[test]
fn setting_one_is_no_undo_step_and_no_revision() -> Result<(), Error> {
    let mut db = Canvas::new();
    let shape = db.insert(NewShape::new());
    db.set_undo_limit(5);
    db.transaction(|tx| {
        tx.edit(shape)?.set_depth(1);
        tx.edit(shape)?.set_x(1);
        Ok(())
    })?;
    db.undo();
    let revision = db.revision();
    db.edit(shape)?.set_handle(Some(Handle));
    db.transaction(|tx| tx.edit(shape).map(|mut it| it.set_handle(None)).map_err(Error::from))?;
    assert_eq!((db.revision(), db.can_undo(), db.can_redo()), (revision, false, true));
    assert_eq!((db.view(shape).x(), db.view(shape).depth()), (0, 1));
    Ok(())
}

#[test]
fn an_index_on_one_survives_undo() -> Result<(), Error> {
    let mut db = Canvas::new();
    db.set_undo_limit(5);
    let [a, b, c] = [1, 2, 3].map(|depth| db.insert(NewShape { depth, ..NewShape::new() }));
    db.remove(b)?;
    db.edit(a)?.set_depth(9);
    assert!(db.shapes_by_depth().map(Shape::id).eq([c, a]));
    db.undo();
    assert!(db.shapes_by_depth().map(Shape::id).eq([b, c, a]));
    db.check()
}

#[cfg(feature = "serde")]
#[test]
fn it_is_not_saved_and_what_an_older_file_has_is_dropped() {
    mod old {
        relations_runtime::relations! {
            #[derive(Serialize)]
            pub model Page;
            entity Shape { selected: bool, handle: (u8, u8), x: u8 }
        }
    }
    relations! {
        #[derive(Serialize, Deserialize)]
        model Page;
        entity Shape { #[transient] #[default(false)] selected: bool, #[transient] handle: Handle?, x: u8 }
    }
    let state = |page: &Page| {
        page.all::<Shape>()
            .map(|it| (it.selected(), it.handle().is_some(), it.x()))
            .collect::<Vec<_>>()
    };
    let mut page = Page::new();
    page.insert(NewShape { selected: true, handle: Some(Handle), x: 3 });
    let saved = serde_json::to_string(&page).unwrap();
    assert!(!saved.contains("selected") && !saved.contains("handle"), "{saved}");
    assert_eq!(state(&serde_json::from_str(&saved).unwrap()), [(false, false, 3)]);
    assert_eq!(
        state(&postcard::from_bytes(&postcard::to_stdvec(&page).unwrap()).unwrap()),
        [(false, false, 3)]
    );

    let mut old = old::Page::new();
    old.insert(old::NewShape::new(true, (1, 2), 3));
    assert_eq!(
        state(&serde_json::from_str(&serde_json::to_string(&old).unwrap()).unwrap()),
        [(false, false, 3)]
    );
    // Postcard cannot pass over a value whose type it is not told.
    let bytes = postcard::to_stdvec(&old).unwrap();
    let refusal =
        relations_runtime::load::<Page, _>(&mut postcard::Deserializer::from_bytes(&bytes));
    assert!(refusal.is_err_and(|error| error.place() == "objects.Shape[0].handle"));
}
