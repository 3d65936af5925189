//! A user's own type that has changed since a file was saved, or that a format does not suit.

use std::collections::BTreeMap;

use relations_runtime::relations;
use serde::{Deserialize, Serialize};

use crate::format::{ALL, Format, IN_THIS_RUN, refusal};

/// A module with these items, and a model whose one attribute has the type `Own`.
macro_rules! version {
    ($name:ident: $($item:item)*) => {
        #[allow(dead_code, reason = "some fields are only loaded")]
        mod $name {
            $(#[derive(Debug, serde::Serialize, serde::Deserialize)] $item)*
            relations_runtime::relations! {
                #[derive(Serialize, Deserialize)]
                pub model Shop;
                entity Order { own: Own }
            }
            impl Shop {
                pub fn only(&self) -> String {
                    self.all::<Order>().map(|it| format!("{:?}", it.own())).collect()
                }
            }
        }
    };
}

version!(first: pub struct Own { pub width: u8, pub zip: Option<u8>, pub state: State } pub enum State { Open, Paid });
version!(renamed: pub struct Own { width: u8, postcode: Option<u8>, state: State } pub enum State { Open, Paid });
version!(aliased: pub struct Own { width: u8, #[serde(alias = "zip")] postcode: Option<u8>, state: State } pub enum State { Open, Paid });
version!(dropped: pub struct Own { width: u8, #[serde(default, skip_serializing)] zip: Option<u8>, state: State } pub enum State { Open, Paid });
version!(swapped: pub struct Own { zip: Option<u8>, width: u8, state: State } pub enum State { Open, Paid });
version!(inserted: pub struct Own { width: u8, zip: Option<u8>, state: State } pub enum State { Open, Void, Paid });
version!(appended: pub struct Own { width: u8, zip: Option<u8>, state: State } pub enum State { Open, Paid, Void });

const FIRST: &str = "Own { width: 1, zip: Some(4), state: Paid }";

fn first() -> first::Shop {
    let mut db = first::Shop::new();
    db.insert(first::NewOrder::new(first::Own {
        width: 1,
        zip: Some(4),
        state: first::State::Paid,
    }));
    db
}

#[test]
fn a_field_that_is_no_longer_read_is_refused_by_name() {
    for &format in IN_THIS_RUN {
        let refusal = refusal!(format, &first() => renamed::Shop);
        assert!(refusal.contains("`zip`"), "{format:?}: {refusal}");
        assert_eq!(
            format.reopen::<aliased::Shop>(&first()).only(),
            FIRST.replace("zip", "postcode")
        );
        assert_eq!(format.reopen::<dropped::Shop>(&first()).only(), FIRST, "{format:?}");
    }
}

#[test]
fn fields_and_variants_that_have_moved_are_read_by_name_or_refused() {
    for &format in IN_THIS_RUN {
        assert_eq!(format.reopen::<appended::Shop>(&first()).only(), FIRST, "{format:?}");
        if format.is_blind() {
            assert!(refusal!(format, &first() => inserted::Shop).contains("`State::Paid`"));
        } else if format != Format::MessagePack {
            assert_eq!(format.reopen::<inserted::Shop>(&first()).only(), FIRST, "{format:?}");
        }
        if format.is_blind() || format == Format::MessagePack {
            assert!(refusal!(format, &first() => swapped::Shop).contains("`width`"));
        } else {
            let only = format.reopen::<swapped::Shop>(&first()).only();
            assert_eq!(only, "Own { zip: Some(4), width: 1, state: Paid }");
        }
    }
}

#[test]
fn what_a_format_does_not_suit_comes_back_whole_or_is_not_saved() {
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    struct Sparse {
        #[serde(default, skip_serializing_if = "Option::is_none")]
        note: Option<u8>,
        count: u8,
    }
    relations! {
        #[derive(Serialize, Deserialize)]
        model Poll;
        entity Sheet { answers: BTreeMap<String, Option<u32>>, sparse: Sparse, any: serde_json::Value }
    }
    let (answers, sparse) =
        (BTreeMap::from([("a".to_owned(), None)]), Sparse { note: None, count: 1 });
    let (mut db, any) = (Poll::new(), serde_json::json!([1, "x"]));
    db.insert(NewSheet::new(answers.clone(), sparse.clone(), any.clone()));
    for format in ALL {
        if format == Format::Toml {
            assert!(format.save(&db).unwrap_err().contains("objects.Sheet[0].answers: TOML"));
            continue;
        }
        let loaded: Poll = format.round_trip(&db);
        let sheet = loaded.all::<Sheet>().next().unwrap();
        assert_eq!((sheet.answers(), sheet.sparse(), sheet.any()), (&answers, &sparse, &any));
    }
}
