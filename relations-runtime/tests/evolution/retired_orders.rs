//! The order of a link of which a part is retired.

use fastrand::Rng;

use crate::format::{Format, IN_THIS_RUN};

#[test]
fn a_link_that_has_gone_to_a_subtype_keeps_its_order() {
    mod old {
        relations_runtime::relations! {
            #[derive(Serialize)] pub model Home;
            entity Shelf {}
            abstract entity Thing { shelf: Shelf? <- * things }
            entity Book: Thing { number: u8 }
            entity Lamp { stand: Shelf? <- * lamps }
        }
    }
    relations_runtime::relations! {
        #[derive(Deserialize)] model Home;
        entity Shelf {}
        #[retired] abstract entity Thing {}
        entity Book { number: u8, shelf: Shelf? <- * things, stand: Shelf? }
        entity Vase { #[retired] shelf: u8 }
        #[retired] entity Lamp {}
    }
    let mut old = old::Home::new();
    let shelf = old.insert(old::NewShelf {});
    let books = [0, 1, 2].map(|number| old.insert(old::NewBook::new(number)).unwrap());
    let lamps = [(); 2].map(|()| old.insert(old::NewLamp::new()).unwrap());
    old.edit(shelf).unwrap().things_mut().set([books[2], books[0], books[1]]).unwrap();
    old.edit(shelf).unwrap().lamps_mut().set([lamps[1], lamps[0]]).unwrap();
    for &format in IN_THIS_RUN {
        let db: Home = format.reopen(&old);
        assert!(
            db.all::<Shelf>().flat_map(Shelf::things).map(Book::number).eq([2, 0, 1]),
            "{format:?}"
        );
    }
}

#[test]
fn a_link_keeps_its_order_when_retired_objects_had_it_too() {
    mod old {
        relations_runtime::relations! {
            #[derive(Serialize)] pub model Home;
            entity Shelf {}
            entity Thing { number: u8, shelf: Shelf? <- * things, spares: Shelf* <- * spared, likes: Thing* <- * likes }
            entity Book: Thing { stand: Shelf? <- * books }
            entity Album: Thing {}
            entity Lamp { stand: Shelf? <- * lamps }
        }
    }
    relations_runtime::relations! {
        #[derive(Clone, Serialize, Deserialize)] model Home;
        entity Shelf {}
        #[retired] entity Thing {}
        entity Book {
            number: u8, shelf: Shelf? <- * things, spares: Shelf* <- * spared, likes: Book* <- * likes,
            stand: Shelf? <- * books,
        }
        #[retired] entity Album: Thing {}
        #[retired] entity Lamp {}
    }
    fn random_home(rng: &mut Rng) -> Result<old::Home, relations_runtime::Error> {
        use old::*;
        let mut db = Home::new();
        let shelves = [(); 2].map(|()| db.insert(NewShelf {}));
        let (mut things, mut books, mut lamps) = (Vec::<ThingId>::new(), Vec::new(), Vec::new());
        for number in 0..4 {
            books.push(db.insert(NewBook::new(number))?);
            lamps.push(db.insert(NewLamp::new())?);
            things.push(db.insert(NewThing::new(number))?);
            things.push(db.insert(NewAlbum::new(number))?.into());
        }
        things.extend(books.iter().map(|&book| ThingId::from(book)));
        for _ in 0..80 {
            let [thing, other] = [(); 2].map(|()| things[rng.usize(..things.len())]);
            let shelf = shelves[rng.usize(..2)];
            match rng.u8(..5) {
                0 => db.edit(thing)?.set_shelf(Some(shelf))?,
                1 => drop(db.edit(thing)?.spares_mut().add(shelf)?),
                2 => drop(db.edit(thing)?.likes_mut().add(other)?),
                3 => db.edit(books[rng.usize(..4)])?.set_stand(Some(shelf))?,
                _ => db.edit(lamps[rng.usize(..4)])?.set_stand(Some(shelf))?,
            }
        }
        Ok(db)
    }
    for seed in 0..40 {
        let (old, mut expected) = (random_home(&mut Rng::with_seed(seed)).unwrap(), Home::new());
        expected.copy_all_from(&old).unwrap();
        for &format in IN_THIS_RUN {
            let [loaded, expected] =
                [&format.reopen(&old), &expected].map(|db| serde_json::to_string(db).unwrap());
            assert_eq!(loaded, expected, "{format:?}, seed {seed}");
        }
    }
}

mod mixed {
    relations_runtime::relations! {
        #[derive(Serialize)] pub model Home;
        entity Shelf {}
        abstract entity Thing { shelf: Shelf? <- * things }
        entity Album: Thing {}
        entity Book: Thing { number: u8 }
        entity Crate { shelf: (u8, Option<f32>, Vec<String>, std::ops::Range<i8>) }
    }
}

/// Its shelf has book 2, an album, book 0 and book 1.
fn mixed_home() -> mixed::Home {
    use mixed::*;
    let mut db = Home::new();
    let (shelf, album) = (db.insert(NewShelf {}), db.insert(NewAlbum::new()).unwrap());
    db.insert(NewCrate::new((200, Some(0.5), vec!["top".into()], -1..1)));
    let books = [0, 1, 2].map(|number| db.insert(NewBook::new(number)).unwrap());
    let order: [ThingId; 4] = [books[2].into(), album.into(), books[0].into(), books[1].into()];
    db.edit(shelf).unwrap().things_mut().set(order).unwrap();
    db
}

#[test]
fn whatever_became_of_the_parent_and_whether_or_not_the_file_describes_the_link() {
    let mut undescribed = serde_json::to_value(mixed_home()).unwrap();
    undescribed["fields"] = serde_json::json!({});
    macro_rules! check {
        ($({ $($rest:tt)* })*) => {$({
            relations_runtime::relations! {
                #[derive(Deserialize)] model Home;
                entity Shelf {} entity Book { number: u8, shelf: Shelf? <- * things }
                #[retired] entity Crate {}
                $($rest)*
            }
            let described = IN_THIS_RUN.iter().filter(|it| it.is_self_describing()).map(|it| it.reopen(&mixed_home()));
            for db in described.chain([serde_json::from_value::<Home>(undescribed.clone()).unwrap()]) {
                let numbers: Vec<_> = db.all::<Shelf>().flat_map(Shelf::things).map(Book::number).collect();
                assert_eq!(numbers, [2, 0, 1], "{}", stringify!($($rest)*));
            }
        })*};
    }
    check! {
        { #[retired] abstract entity Thing {} #[retired] entity Album: Thing {} }
        { #[retired] abstract entity Thing {} entity Album { #[retired] shelf: Shelf? } }
        { abstract entity Thing {} #[retired] entity Album: Thing {} }
        { #[retired] entity Album {} }
        { entity Album { #[retired] shelf: Shelf? } }
    }
}

#[test]
fn the_order_of_a_retired_link_is_not_given_to_its_namesake() {
    mod old {
        relations_runtime::relations! {
            #[derive(Serialize)] pub model Home;
            entity Shelf {}
            entity Lamp { stand: Shelf <- * lamps }
            entity Torch: Lamp {}
            entity Book { number: u8, stand: Shelf <- * books }
        }
    }
    relations_runtime::relations! {
        #[derive(Deserialize)] model Home;
        entity Shelf {}
        #[retired] entity Lamp {}
        entity Torch { #[retired] stand: Shelf }
        entity Book { number: u8, stand: Shelf <- * books }
    }
    let mut old = old::Home::new();
    let stand = old.insert(old::NewShelf {});
    old.insert(old::NewTorch { stand }).unwrap();
    old.insert(old::NewLamp { stand }).unwrap();
    old.insert(old::NewTorch { stand }).unwrap();
    _ = [0, 1].map(|number| old.insert(old::NewBook { number, stand }).unwrap());
    let db: Home = Format::Json.reopen(&old);
    assert!(db.all::<Shelf>().flat_map(Shelf::books).map(Book::number).eq([0, 1]));
}
