//! Each kind of change to a declaration, and what a migration makes of it.

use relations_sql::{Database, Storable};
use serde::Serialize;

use crate::{saved, version};
use relations_test_support::database::{Place, each_engine};

version! { first:
    pub model Shop;
    entity Maker { #[serial] number: u32, name: String, peers: Maker* <- * peers }
    abstract entity Item { price: u32, colour: Vec<u8>, maker: Maker <- * items, sellers: Maker* <- * wares }
    entity Lamp: Item { watts: f32? }
    entity Vase: Item { wide: i128 }
    entity Rug: Item {}
}

version! { second:
    #[renamed_from(Shop)]
    #[version(2)]
    pub model Store;
    entity Shelf {}
    #[renamed_from(Maker)]
    entity Firm { #[serial] number: u64, #[renamed_from(name)] title: String*, peers: Firm* <- * peers, wares: Item* <- * sellers }
    abstract entity Item {
        price: f64, #[retired] colour: Vec<u8>, #[default(3)] stock: u8,
        maker: Firm? <- * items, shelf: Shelf?, watts: f64?,
    }
    entity Lamp: Item {}
    entity Vase: Item { wide: i128? }
    #[retired] entity Rug: Item {}
}

version! { strict:
    pub model Shop;
    entity Maker { #[serial] number: u32, name: String, peers: Maker* <- * peers }
    abstract entity Item {
        price: u32, colour: Vec<u8>, maker: Maker <- * items, sellers: Maker* <- * wares,
        #[invariant] is_cheap: bool = price < 300,
    }
    entity Lamp: Item { watts: f32? }
    entity Vase: Item { wide: i128 }
    entity Rug: Item {}
}

version! { narrow:
    pub model Shop;
    entity Maker { #[serial] number: u32, name: String, peers: Maker* <- * peers }
    abstract entity Item { price: u8, colour: Vec<u8>, maker: Maker <- * items, sellers: Maker* <- * wares }
    entity Lamp: Item { watts: f32? }
    entity Vase: Item { wide: i128 }
    entity Rug: Item {}
}

fn shop(place: &Place, seed: u64) -> Database<first::Shop> {
    use first::*;
    let (mut db, mut rng) = (place.open::<Shop>(), fastrand::Rng::with_seed(seed));
    db.transaction(|tx| {
        let mut makers = tx.insert_all(["a", "b", "c", "d", "gone"].map(NewMaker::new))?;
        tx.remove(makers.pop().unwrap())?;
        let mut items: Vec<ItemId> = Vec::new();
        for price in 250..262 {
            let maker = makers[rng.usize(..4)];
            items.push(match rng.u8(..3) {
                0 => tx
                    .insert(NewLamp {
                        watts: rng.bool().then_some(0.1),
                        ..NewLamp::new(price, vec![1], maker)
                    })?
                    .into(),
                1 => tx.insert(NewVase::new(price, vec![], maker, i128::MIN))?.into(),
                _ => tx.insert(NewRug::new(price, vec![2], maker))?.into(),
            });
        }
        for _ in 0..20 {
            let ([maker, peer], item) =
                ([(); 2].map(|()| makers[rng.usize(..4)]), items[rng.usize(..12)]);
            tx.edit(maker)?.peers_mut().insert(0, peer)?;
            tx.edit(maker)?.wares_mut().insert(0, item)?;
            tx.edit(peer)?.items_mut().insert(0, item)?;
        }
        tx.remove(items[0])
    })
    .unwrap();
    db
}

/// Returns the new model, having compared it with what a saved file gives.
fn migrated<M: Storable + Serialize + serde::de::DeserializeOwned>(
    place: &Place,
    old: &impl Serialize,
) -> Database<M> {
    let expected: M = postcard::from_bytes(&postcard::to_stdvec(old).unwrap()).unwrap();
    let [new, reopened] = [(); 2].map(|()| place.open::<M>());
    assert_eq!([saved(new.model()), saved(reopened.model())], [saved(&expected), saved(&expected)]);
    new
}

#[test]
fn it_follows_the_declaration_as_a_saved_file_does() {
    each_engine(|place| {
        for seed in 0..6 {
            let place = &place.fresh();
            let mut db = migrated::<second::Store>(place, shop(place, seed).model());
            let firm = db.transaction(|tx| tx.insert(second::NewFirm::new())).unwrap();
            assert_eq!(db.model().view(firm).number(), 6);
            db.drop_retired().unwrap();
            assert_eq!(
                place.plain_tables(),
                ["firm", "firm_peers", "firm_wares", "item", "lamp", "shelf", "vase"]
            );
            assert_eq!(saved(place.open::<second::Store>().model()), saved(db.model()));
        }
    });
}

#[test]
fn what_is_retired_stays_in_the_database_until_it_is_dropped() {
    each_engine(|place| {
        let old = shop(place, 2);
        let (colours, sold) = ("SELECT id, colour FROM item", "SELECT item_id FROM");
        let before = [colours, &format!("{sold} item_sellers")]
            .map(|it| place.sql(&format!("{it} ORDER BY 1")));
        let mut db = migrated::<second::Store>(place, old.model());
        let kept = [
            format!("{colours} UNION ALL SELECT id, colour FROM item_retired ORDER BY 1"),
            format!("{sold} firm_wares UNION ALL {sold} firm_wares_retired ORDER BY 1"),
        ];
        assert_eq!(kept.map(|it| place.sql(&it)), before);
        assert_eq!(place.sql("SELECT count(*) FROM item_retired WHERE price_ IS NULL"), ["0"]);
        assert_eq!(
            place.sql("SELECT id FROM rug ORDER BY 1"),
            place.sql("SELECT id FROM item_retired ORDER BY 1")
        );

        // No row that is kept holds back a removal, and a new row needs no retired value.
        let firms = Vec::from_iter(db.model().all::<second::Firm>().map(second::Firm::id));
        db.transaction(|tx| {
            tx.remove_all(firms).and_then(|_| tx.insert(second::NewLamp::new(1.0)))
        })
        .unwrap();
        let copy = place.fresh();
        db.backup(&copy.url).unwrap();
        place.sql("CREATE VIEW mine AS SELECT colour FROM item");
        assert!(db.drop_retired().unwrap_err().to_string().contains("mine"));
        place.sql("DROP VIEW mine");
        for place in [place, &copy] {
            assert!(!place.sql("SELECT * FROM item_retired").is_empty());
            place.open::<second::Store>().drop_retired().unwrap();
            assert!(
                place.try_sql(colours).is_err()
                    && !place.tables().iter().any(|it| it.contains("retired"))
            );
        }
        db.transaction(|tx| tx.insert(second::NewLamp::new(2.0))).unwrap();
    });
}

version! { plain: pub model Pad; entity Note { text: String, size: u8?, next: Note? } }

/// A database whose notes have the ids 2 and 3, and whose last id so far is 4.
fn pad(place: &Place) -> Database<plain::Pad> {
    let mut db = place.open::<plain::Pad>();
    db.transaction(|tx| {
        let notes = tx.insert_all(["a", "b", "c", "d"].map(plain::NewNote::new))?;
        tx.edit(notes[1])?.set_size(Some(9));
        tx.edit(notes[2])?.set_next(Some(notes[1]))?;
        Ok(notes)
    })
    .and_then(|notes| db.transaction(|tx| tx.remove_all([notes[0], notes[3]])))
    .unwrap();
    db
}

#[test]
fn a_new_serial_takes_over_the_ids_and_a_default_fills_the_gaps() {
    version! { new: pub model Pad; entity Note { #[serial] number: u32, text: String, #[default(5)] size: u8, next: Note? } }
    version! { last: pub model Pad; entity Note { #[retired] number: u32, text: String, size: u8, #[retired] next: Note? } }
    each_engine(|place| {
        let file: new::Pad = serde_json::from_str(&saved(pad(place).model())).unwrap();
        assert!(file.all::<new::Note>().map(new::Note::size).eq([9, 5]));
        place.sql(
            "CREATE TABLE remark (note bigint REFERENCES note); INSERT INTO remark VALUES (3)",
        );
        place.open::<new::Pad>().transaction(|tx| tx.insert(new::NewNote::new("e"))).unwrap();
        let rows = place.sql("SELECT number, text, size, next_id FROM note ORDER BY 1");
        assert_eq!(rows, ["2|b|9|", "3|c|5|2", "5|e|5|"]);
        assert!(place.try_sql("UPDATE note SET size = NULL").is_err());

        let mut db = place.open::<last::Pad>();
        let others = db.model().all::<last::Note>().filter(|it| it.text() != "c");
        let others = Vec::from_iter(others.map(last::Note::id));
        db.transaction(|tx| tx.remove_all(others)).unwrap();
        db.transaction(|tx| tx.insert(last::NewNote::new("f", 1))).unwrap();
        assert_eq!(place.sql("SELECT id, text, next_id FROM note ORDER BY 1"), ["3|c|2", "6|f|"]);
        assert!(place.try_sql("DELETE FROM note").is_err());
    });
}

#[test]
fn an_attribute_becomes_a_serial_or_transient() {
    version! { numbered: #[version(1)] pub model Pad; entity Note { #[transient] text: String?, #[serial] size: u8, next: Note? } }
    each_engine(|place| {
        let mut old = pad(place);
        assert!(place.harmless_refusal::<numbered::Pad>().contains("row id = 3: `size`"));
        let last = old.model().all::<plain::Note>().last().unwrap().id();
        old.transaction(|tx| Ok(tx.edit(last).map(|mut it| it.set_size(Some(2)))?)).unwrap();
        place.sql("CREATE TABLE remark (note bigint REFERENCES note)");
        assert!(
            place
                .harmless_refusal::<numbered::Pad>()
                .contains("a foreign key of `remark` would not follow")
        );
        place.sql("DROP TABLE remark");
        migrated::<numbered::Pad>(place, old.model());
        assert_eq!(place.sql("SELECT size, text, next_id FROM note ORDER BY 1"), ["2|c|9", "9|b|"]);
    });
}

#[test]
fn what_does_not_fit_or_would_be_lost_refuses_it_and_nothing_changes() {
    version! { forgetful: #[version(1)] pub model Shop; entity Maker { #[serial] number: u32 } }
    each_engine(|place| {
        let mut old = shop(place, 1);
        let dear = old.model().all::<first::Item>().find(|it| it.price() == 256).unwrap().id();
        let others: Vec<_> = old
            .model()
            .all::<first::Item>()
            .filter(|it| it.price() > 256)
            .map(first::Item::id)
            .collect();
        old.transaction(|tx| {
            tx.remove_all(others).and_then(|_| Ok(tx.edit(dear).map(|mut it| it.set_price(300))?))
        })
        .unwrap();
        let message = place.harmless_refusal::<strict::Shop>();
        assert!(message.ends_with("row id = 6: the invariant `is_cheap` is false"), "{message}");
        let message = place.harmless_refusal::<narrow::Shop>();
        assert!(
            message.contains("row id = 6: `price`: this was saved as `u32`, and does not fit"),
            "{message}"
        );
        let message = place.harmless_refusal::<forgetful::Shop>();
        assert!(
            message.starts_with("table `") && message.ends_with("declare it `#[retired]`"),
            "{message}"
        );

        assert_eq!(
            Database::<forgetful::Shop>::options().plan(&place.url).unwrap_err().to_string(),
            message
        );
        old.transaction(|tx| tx.remove(dear)).unwrap();
    });
}

#[test]
fn a_link_keeps_its_order_when_retired_objects_had_it_too() {
    version! { old: pub model Home; entity Shelf {} entity Thing { shelf: Shelf <- * things } entity Book: Thing { size: u8 } }
    version! { new: pub model Home; entity Shelf {} #[retired] entity Thing {} entity Book { size: u8, shelf: Shelf <- * things } }
    each_engine(|place| {
        let mut db = place.open::<old::Home>();
        db.transaction(|tx| {
            let shelf = tx.insert(old::NewShelf::new())?;
            let books = tx.insert_all([0, 1, 2].map(|size| old::NewBook { shelf, size }))?;
            let thing = tx.insert(old::NewThing::new(shelf))?;
            let order = [books[2].into(), thing, books[0].into(), books[1].into()];
            tx.edit(shelf)?.things_mut().set(order)
        })
        .unwrap();
        let db = place.open::<new::Home>();
        let books = db.model().all::<new::Shelf>().flat_map(new::Shelf::things);
        assert_eq!(books.map(new::Book::size).collect::<Vec<_>>(), [2, 0, 1]);
    });
}

/// Asserts that a database with `$old` does not open as a `$new`, for a reason with these words, and
/// stays as it was.
macro_rules! assert_refused {
    ($old:expr => $new:ty, $words:expr) => {
        each_engine(|place| {
            relations_sql::Database::create(&place.url, $old).unwrap();
            let refusal = place.harmless_refusal::<$new>();
            assert!(refusal.contains($words), "{refusal}");
        })
    };
}

#[test]
fn a_change_that_would_lose_a_field_or_a_link_is_refused_by_name() {
    macro_rules! wiki {
        ($name:ident, $zip:ident, $($links:tt)*) => {
            mod $name {
                #[derive(serde::Serialize, serde::Deserialize)]
                pub struct Address { pub $zip: Option<u16> }
                relations_runtime::relations! {
                    #[derive(Serialize, Deserialize)]
                    pub model Wiki;
                    entity Page { address: Address, $($links)* }
                }
            }
        };
    }
    wiki!(first, zip, author: Page*, keeper: Page*, related: Page* <- * related);
    wiki!(field, postcode, author: Page*, keeper: Page*, related: Page* <- * related, note: u8?);
    wiki!(shifted, zip, #[renamed_from(author)] keeper: Page*, related: Page* <- * related);
    wiki!(directed, zip, author: Page*, keeper: Page*, related: Page*);
    let first = || {
        let mut db = first::Wiki::new();
        let [a, b] =
            [(); 2].map(|()| db.insert(first::NewPage::new(first::Address { zip: Some(1) })));
        db.edit(a).unwrap().author_mut().add(b).unwrap();
        db.edit(b).unwrap().keeper_mut().add(a).unwrap();
        db.edit(b).unwrap().related_mut().add(a).unwrap();
        db
    };
    assert_refused!(first() => field::Wiki, "no longer reads the field `zip`");
    assert_refused!(first() => shifted::Wiki, "`author` and `keeper` would both become `keeper`");
    assert_refused!(first() => directed::Wiki, "`related` is no longer symmetric");
}
