//! Opening a database with a declaration that has changed.

use relations_runtime::prelude::*;
use relations_sql::{Database, Error, Storable};
use serde::Serialize;

use crate::place::{Place, each_engine};
use crate::saved;

macro_rules! version {
    ($name:ident: $($declarations:tt)*) => {
        mod $name {
            relations_runtime::relations! { #[derive(Serialize, Deserialize)] $($declarations)* }
        }
    };
}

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
    pub model Store;
    entity Shelf {}
    #[renamed_from(Maker)]
    entity Firm { #[serial] number: u64, #[renamed_from(name)] title: String*, peers: Firm* <- * peers, wares: Item* <- * sellers }
    abstract entity Item {
        #[serial] code: u64, price: i64, #[retired] colour: Vec<u8>, #[default(3)] stock: u8,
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
            let own: Vec<_> =
                place.tables().into_iter().filter(|name| !name.starts_with('_')).collect();
            assert_eq!(own, ["firm", "firm_peers", "firm_wares", "item", "lamp", "shelf", "vase"]);
        }
    });
}

#[test]
fn an_older_declaration_can_neither_write_nor_migrate_back() {
    each_engine(|place| {
        let mut old = shop(place, 0);
        let new = migrated::<strict::Shop>(place, old.model());
        let (before, dear) = (place.dump(), old.model().all::<first::Item>().next().unwrap().id());
        assert!(matches!(
            old.transaction(|tx| Ok(tx.edit(dear).map(|mut it| it.set_price(999))?)),
            Err(Error::Outdated)
        ));
        assert!(matches!(old.refresh(), Err(Error::Outdated)));
        assert!(matches!(Database::<first::Shop>::open(&place.url), Err(Error::Outdated)));
        assert_eq!(place.dump(), before);

        place.sql("DELETE FROM _relations_former");
        migrated::<first::Shop>(place, new.model());
        migrated::<second::Store>(place, new.model());
        assert!(matches!(Database::<strict::Shop>::open(&place.url), Err(Error::Outdated)));
        assert!(matches!(old.transaction(|_| Ok(())), Err(Error::Outdated)));
    });
}

#[test]
fn a_member_can_be_added_and_retired_again() {
    version! { plain: pub model Pad; entity Note { text: String } }
    version! { coloured: pub model Pad; entity Note { text: String, colour: u8? } }
    version! { retired: pub model Pad; entity Note { text: String, #[retired] colour: u8? } }
    each_engine(|place| {
        let mut db = place.open::<plain::Pad>();
        let notes =
            db.transaction(|tx| tx.insert_all(["a", "b", "c"].map(plain::NewNote::new))).unwrap();
        db.transaction(|tx| tx.remove_all([notes[0], notes[2]])).unwrap();
        place.sql("CREATE INDEX by_text ON note (text)");
        migrated::<coloured::Pad>(place, db.model());
        migrated::<retired::Pad>(place, db.model());
        place.open::<plain::Pad>().transaction(|tx| tx.insert(plain::NewNote::new("d"))).unwrap();
        assert_eq!(
            place.sql("DROP INDEX by_text; SELECT id, text FROM note ORDER BY id"),
            ["2|b", "4|d"]
        );
    });
}

#[test]
fn what_does_not_fit_or_would_be_lost_refuses_it_and_nothing_changes() {
    version! { forgetful: pub model Shop; entity Maker { #[serial] number: u32 } }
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
        let refusal = |open: fn(&Place) -> String| {
            let before = place.dump();
            let message = open(place);
            assert_eq!(place.dump(), before);
            message
        };
        let message = refusal(Place::refusal::<strict::Shop>);
        assert!(message.ends_with("row id = 6: the invariant `is_cheap` is false"), "{message}");
        let message = refusal(Place::refusal::<narrow::Shop>);
        assert!(
            message.contains("row id = 6: `price`: this was saved as `u32`, and does not fit"),
            "{message}"
        );
        let message = refusal(Place::refusal::<forgetful::Shop>);
        assert!(
            message.starts_with("table `") && message.ends_with("declare it `#[retired]`"),
            "{message}"
        );

        place.sql(r#"CREATE INDEX by_colour ON item ("colour")"#);
        assert!(
            refusal(Place::refusal::<second::Store>)
                .contains("drop `by_colour`, which cannot be made again")
        );
        place.sql("DROP INDEX by_colour; ALTER TABLE item ADD COLUMN remark TEXT");
        assert!(
            refusal(Place::refusal::<second::Store>).contains("would lose its column `remark`")
        );
        old.transaction(|tx| tx.remove(dear)).unwrap();
    });
}

#[test]
fn an_older_declaration_cannot_retire_what_a_newer_one_has_brought_back() {
    version! { old: pub model Pad; entity Note { text: String, #[retired] colour: u32 } }
    version! { new: pub model Pad; entity Note { text: String, colour: String? } }
    each_engine(|place| {
        place.open::<old::Pad>();
        let red = new::NewNote { colour: Some("red".into()), ..new::NewNote::new("a") };
        place.open::<new::Pad>().transaction(|tx| tx.insert(red)).unwrap();
        assert!(matches!(Database::<old::Pad>::open(&place.url), Err(Error::Outdated)));
        assert_eq!(place.sql("SELECT colour FROM note"), ["red"]);
    });
}

#[test]
fn the_numbers_of_a_retired_serial_are_not_given_again() {
    version! { old: pub model Pad; entity Note { #[serial] number: u64, pair: Vec<u8> } }
    version! { new: pub model Pad; entity Note { #[retired] number: u64, pair: [u8; 2] } }
    each_engine(|place| {
        let mut db = place.open::<old::Pad>();
        let notes = db
            .transaction(|tx| tx.insert_all([1, 2, 3].map(|it| old::NewNote::new(vec![it, it]))))
            .unwrap();
        db.transaction(|tx| tx.remove_all([notes[1], notes[2]])).unwrap();
        place.open::<new::Pad>().transaction(|tx| tx.insert(new::NewNote::new([4, 4]))).unwrap();
        assert_eq!(place.sql("SELECT id, pair FROM note ORDER BY id"), ["1|[1,1]", "4|[4,4]"]);
    });
}

#[test]
fn the_constraints_of_others_are_kept_or_refuse_it() {
    version! { old: pub model Pad; entity Note { text: String } }
    version! { new: pub model Pad; entity Note { #[serial] number: u64, text: String } }
    each_engine(|place| {
        place.open::<old::Pad>().transaction(|tx| tx.insert(old::NewNote::new("a"))).unwrap();
        place.sql("CREATE TABLE remark (note bigint REFERENCES note)");
        let before = place.dump();
        place.refusal::<new::Pad>();
        assert_eq!(place.dump(), before);
        place.sql("DROP TABLE remark");
        if place.is_postgres() {
            place.sql("ALTER TABLE note ADD CONSTRAINT mine UNIQUE (text); CREATE POLICY few ON note USING (true)");
            assert!(place.refusal::<new::Pad>().contains("would lose its row-level security"));
            place.sql("DROP POLICY few ON note");
        }
        let outcome = place.open::<new::Pad>().transaction(|tx| tx.insert(new::NewNote::new("a")));
        assert_eq!(outcome.is_err(), place.is_postgres());
    });
}

#[test]
fn a_trigger_or_a_view_that_names_what_would_go_refuses_it() {
    version! { old: pub model Pad; entity Note { words: String, size: u8 } }
    version! { renamed: pub model Pad; entity Note { #[renamed_from(words)] body: String, size: u8 } }
    version! { moved: pub model Pad; #[renamed_from(Note)] entity Memo { words: String, size: u8 } }
    each_engine(|place| {
        let record = |column: &str| {
            let insertion = format!("INSERT INTO audit VALUES (CAST(NEW.{column} AS text));");
            let trigger = "CREATE TRIGGER mine AFTER INSERT ON note";
            place.sql(&if place.is_postgres() {
                format!(
                    "CREATE OR REPLACE FUNCTION record() RETURNS trigger LANGUAGE plpgsql \
                     SET search_path FROM CURRENT AS 'BEGIN {insertion} RETURN NEW; END'; \
                     {trigger} FOR EACH ROW EXECUTE FUNCTION record()"
                )
            } else {
                format!("{trigger} BEGIN {insertion}END")
            })
        };
        let mut db = place.open::<old::Pad>();
        place.sql("CREATE TABLE audit (seen text)");
        record("Words");
        assert!(place.refusal::<renamed::Pad>().contains("drop `mine`, which names `note.words`"));
        assert!(place.refusal::<moved::Pad>().contains("drop `mine`, which names `note`"));
        db.transaction(|tx| tx.insert(old::NewNote::new("a", 1))).unwrap();

        place.sql(if place.is_postgres() {
            "DROP TRIGGER mine ON note"
        } else {
            "DROP TRIGGER mine"
        });
        place.sql("CREATE VIEW texts AS SELECT words FROM note");
        place.refusal::<renamed::Pad>();
        place.sql("DROP VIEW texts");

        record("size");
        let mut db = place.open::<renamed::Pad>();
        db.transaction(|tx| tx.insert(renamed::NewNote::new("b", 2))).unwrap();
        assert_eq!(place.sql("SELECT seen FROM audit ORDER BY seen"), ["2", "a"]);
    });
}

#[test]
fn the_spaces_in_a_type_make_no_new_declaration() {
    version! { tight: pub model Pad; entity Note { span: (u8,u8) } }
    version! { loose: pub model Pad; entity Note { span: (u8, u8) } }
    each_engine(|place| {
        let mut tight = place.open::<tight::Pad>();
        place
            .open::<loose::Pad>()
            .transaction(|tx| tx.insert(loose::NewNote::new((1, 2))))
            .unwrap();
        tight.transaction(|tx| tx.insert(tight::NewNote::new((3, 4)))).unwrap();
        assert_eq!(tight.model().all::<tight::Note>().len(), 2);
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

#[test]
fn the_spaces_in_a_literal_make_a_new_declaration() {
    version! { old: pub model Pad; entity Note { text: String, #[invariant] is_said: bool = text != "" } }
    version! { new: pub model Pad; entity Note { text: String, #[invariant] is_said: bool = text != " " } }
    each_engine(|place| {
        let (mut old, _new) = (place.open::<old::Pad>(), place.open::<new::Pad>());
        let outcome = old.transaction(|tx| tx.insert(old::NewNote::new(" ")));
        assert!(matches!(outcome, Err(Error::Outdated)), "{outcome:?}");
    });
}

/// Asserts that a database with `$old` does not open as a `$new`, for a reason with these words, and
/// stays as it was.
macro_rules! assert_refused {
    ($old:expr => $new:ty, $words:expr) => {
        each_engine(|place| {
            relations_sql::Database::create(&place.url, $old).unwrap();
            let before = place.dump();
            let refusal =
                relations_sql::Database::<$new>::open(&place.url).unwrap_err().to_string();
            assert!(refusal.contains($words), "{refusal}");
            assert_eq!(place.dump(), before);
        })
    };
}

#[test]
fn a_change_that_would_lose_a_field_or_a_link_is_refused_by_name() {
    macro_rules! version {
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
    version!(first, zip, author: Page*, keeper: Page*, related: Page* <- * related);
    version!(field, postcode, author: Page*, keeper: Page*, related: Page* <- * related, note: u8?);
    version!(shifted, zip, #[renamed_from(author)] keeper: Page*, related: Page* <- * related);
    version!(directed, zip, author: Page*, keeper: Page*, related: Page*);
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
