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
        if !format.is_self_describing() {
            assert!(refusal!(format, &first() => inserted::Shop).contains("`State::Paid`"));
        } else if format != Format::MessagePack {
            assert_eq!(format.reopen::<inserted::Shop>(&first()).only(), FIRST, "{format:?}");
        }
        if !format.is_self_describing() || format == Format::MessagePack {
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

/// The value of `$own` in a model of the module `$version`.
macro_rules! shop {
    ($version:ident, $own:expr) => {{
        use $version::*;
        let mut db = Shop::new();
        db.insert(NewOrder::new($own));
        db
    }};
}

#[test]
fn a_field_that_is_written_and_never_read_is_no_loss() {
    version!(unread: #[serde(tag = "type")] pub struct Own { pub n: u8, #[serde(skip_deserializing)] pub cache: u8, pub rest: Rest }
        pub struct Rest(pub u8, #[serde(default, skip_serializing_if = "Option::is_none")] pub Option<u8>););
    let db = shop!(unread, Own { n: 1, cache: 0, rest: Rest(2, None) });
    for &format in IN_THIS_RUN.iter().filter(|&&it| it != Format::Ron) {
        assert_eq!(format.reopen::<unread::Shop>(&db).only(), db.only(), "{format:?}");
    }
}

#[test]
fn a_tuple_that_leaves_out_its_last_part_comes_back() {
    version!(short: pub struct Own(pub u8, #[serde(default, skip_serializing_if = "Option::is_none")] pub Option<u8>););
    assert_eq!(
        Format::Postcard.reopen::<short::Shop>(&shop!(short, Own(1, None))).only(),
        "Own(1, None)"
    );
}

#[test]
fn one_variant_does_not_stand_in_for_another() {
    version!(before: pub struct Own(pub Vec<Step>); pub enum Step { Pay { from: u8, to: u8 }, Refund { to: u8, from: u8 } });
    version!(after: pub struct Own(Vec<Step>); pub enum Step { Pay { from: u8, to: u8 }, Refund { from: u8, to: u8 } });
    let db =
        shop!(before, Own(vec![Step::Pay { from: 1, to: 2 }, Step::Refund { to: 3, from: 4 }]));
    for &format in
        IN_THIS_RUN.iter().filter(|it| !it.is_self_describing() || **it == Format::MessagePack)
    {
        assert_eq!(format.reopen::<before::Shop>(&db).only(), db.only());
        assert!(
            refusal!(format, &db => after::Shop)
                .contains("`Refund` was saved with the fields `to`, `from`")
        );
    }
}

#[test]
fn a_renamed_enum_is_told_from_another_by_its_variants() {
    version!(before: pub struct Own(pub Colour, pub State); pub enum Colour { Red } pub enum State { Open });
    version!(after: pub struct Own(Colour, Status); pub enum Colour { Red } pub enum Status { Open });
    let db = shop!(before, Own(Colour::Red, State::Open));
    assert_eq!(Format::Postcard.reopen::<after::Shop>(&db).only(), "Own(Red, Open)");
}

#[test]
fn two_types_of_one_name_are_read_by_their_fields_names() {
    version!(before: pub struct Own(pub Wide, pub Tall); #[serde(rename = "Size")] pub struct Wide { pub w: u8, pub h: u8 }
        #[serde(rename = "Size")] pub struct Tall { pub h: u8, pub w: u8 });
    version!(after: pub struct Own(Size, Size); pub struct Size { w: u8, h: u8 });
    let db = shop!(before, Own(Wide { w: 1, h: 2 }, Tall { h: 3, w: 4 }));
    let loaded: after::Shop = Format::Postcard.reopen(&db);
    assert_eq!(loaded.only(), "Own(Size { w: 1, h: 2 }, Size { w: 4, h: 3 })");
}

#[test]
fn a_field_under_a_tag_is_not_made_up_for_by_one_of_its_name_elsewhere() {
    version!(before: #[serde(tag = "kind")] pub enum Own { Home { city: u8, address: Address } } pub struct Address { pub zip: u8 });
    version!(after: #[serde(tag = "kind")] pub enum Own { Home { address: Address } } pub struct Address { zip: u8, city: Option<u8> });
    let db = shop!(before, Own::Home { city: 1, address: Address { zip: 2 } });
    for &format in IN_THIS_RUN {
        assert!(refusal!(format, &db => after::Shop).contains("no longer reads the field `city`"));
    }
}
