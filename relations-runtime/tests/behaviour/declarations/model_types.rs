//! Functions that are generic over a model type. The `graphs` example does so across crates.

use relations_runtime::{Error, non_empty, relations};

use crate::broken;

mod catalogue {
    relations_runtime::relations! {
        /// Things on shelves.
        pub trait Catalogue;
        abstract entity Entry { #[unique] title: String, tags: String*, note: String?, abstract weight: u32? }
        entity Item: Entry { related: Item* }
        #[unique(keeper)]
        entity Shelf { #[owns] entries: Entry* <- ? shelf, keeper: Item?, abstract heaviest: Entry? }
        relation Loan { Item* Shelf* }
        entity Bundle { covers: Item+ }
    }
}

relations! {
    trait Counted;
    entity Thing { abstract weight: u32? }
}

use catalogue::{
    Catalogue, Entry, EntryId, Item, ItemId, NewBundle, NewItem, NewLoan, NewShelf, Shelf,
};

mod library {
    use super::Counted;

    relations_runtime::relations! {
        pub model Library: super::catalogue::Catalogue { Entry = Work, Item = Book }, Counted { Thing = Book };

        abstract entity Titled { #[unique] title: String }
        abstract entity Work: Titled { tags: String 0..=2, note: String, #[default(100)] pages: u32, weight: u32 = pages * 2 }
        entity Book: Work { related: Book? }
        entity Atlas: Book { scale: u32 }
        entity Shelf {
            #[owns] entries: Work* <- ? shelf,
            #[unique] keeper: Book?,
            heaviest: Atlas? = { self::first_atlas(this) },
        }
        entity Bundle { covers: Book }
        relation Loan { item: Book <- *, shelf: Shelf <- * }
    }

    fn first_atlas(shelf: Shelf<'_>) -> Option<Atlas<'_>> {
        shelf.entries().find_map(|work| {
            if let AnyWork::Atlas(atlas) = work.kind() { Some(atlas) } else { None }
        })
    }
}

mod strict {
    relations_runtime::relations! {
        pub model Strict: super::Counted { Thing = Crate };
        entity Crate { weight: u32, seals: u8+ }
    }
}

use library::{Library, NewAtlas};

fn item(title: &str) -> NewItem {
    NewItem { note: Some("noted".to_owned()), ..NewItem::new(title) }
}

fn stock<C: Catalogue>(db: &mut C, extra: ItemId<C>) -> Result<Vec<String>, Error> {
    let shelf = db.transaction(|tx| {
        let (first, shelf) =
            (tx.insert(item("first"))?, tx.insert(NewShelf { keeper: Some(extra) })?);
        tx.edit(shelf)?.entries_mut().add(first)?;
        tx.edit(extra)?.set_shelf(Some(shelf))?;
        tx.insert(NewLoan::new(first, shelf))?;
        assert_eq!(tx.entry_by_title("first"), Some(EntryId::from(first)));
        Ok(shelf)
    })?;
    let shelf: Shelf<'_, C> = db.view(shelf);
    assert_eq!(db.shelf_by_keeper(extra), Some(shelf));
    assert_eq!(shelf.heaviest(), Some(Entry::from(db.view(extra))));
    assert!(shelf.items().map(Item::title).eq(["first"]));
    Ok(shelf
        .entries()
        .map(|entry| format!("{} {:?} {:?}", entry.title(), entry.note(), entry.weight()))
        .collect())
}

#[test]
fn a_generic_function_reads_and_updates_a_conforming_model() -> Result<(), Error> {
    let mut db = Library::new();
    let atlas = db.insert(NewAtlas { pages: 5, ..NewAtlas::new("atlas", "big", 1000) })?;
    let lines = stock(&mut db, library::BookId::from(atlas).into())?;
    assert_eq!(lines, ["first Some(\"noted\") Some(200)", "atlas Some(\"big\") Some(10)"]);

    let first = db.all::<Item<_>>().last().unwrap().id().into_inner();
    assert_eq!((db.view(first).pages(), db.view(first).loans().count()), (100, 1));
    assert_eq!(db.all::<Thing<_>>().filter_map(Thing::weight).sum::<u32>(), 210);
    db.check()
}

#[test]
fn the_models_own_rules_still_hold() -> Result<(), Error> {
    fn attempt<C: Catalogue>(db: &mut C) -> Result<(), Error> {
        assert_eq!(broken(db.insert(NewItem::new("no note"))), ("note", 0));
        let [a, b, c] = ["a", "b", "c"].map(|title| db.insert(item(title)).unwrap());
        assert_eq!(broken(db.edit(a)?.set_note(None)), ("note", 0));
        assert_eq!(broken(db.edit(a)?.set_tags(vec![String::new(); 3])), ("tags", 3));
        assert!(matches!(db.edit(a)?.set_title("b"), Err(Error::DuplicateKey { .. })));

        // The model holds one related item at most, and one cover.
        db.edit(a)?.related_mut().insert(0, c)?;
        assert_eq!(broken(db.edit(a)?.related_mut().add(b)), ("related", 2));
        assert!(db.view(a).related().map(Item::id).eq([c]));
        assert_eq!(broken(db.insert(NewBundle::new(non_empty![a, b]))), ("covers", 2));
        db.remove(c)?;
        assert_eq!(db.all::<Entry<C>>().count(), 2);
        db.check()
    }
    attempt(&mut Library::new())?;

    let mut db = strict::Strict::new();
    assert_eq!(broken(db.insert(NewThing::new())), ("weight", 0));
    db.insert(strict::NewCrate::new(4, non_empty![1]));
    assert!(db.all::<Thing<_>>().map(Thing::weight).eq([Some(4)]));
    Ok(())
}
