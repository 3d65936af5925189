//! A model as a part of a user's own file.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::format::IN_THIS_RUN;
use crate::rich::{Depot, contents, depot};

#[derive(Serialize, Deserialize)]
#[serde(tag = "version")]
enum Tagged {
    Newtype(Depot),
    Struct { db: Depot },
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
#[expect(clippy::large_enum_variant, reason = "as a user would first write it")]
enum Untagged {
    Other { count: u8 },
    Model(Depot),
}

#[derive(Serialize, Deserialize)]
struct Flat {
    title: String,
    #[serde(flatten)]
    db: Depot,
    #[serde(flatten)]
    rest: BTreeMap<String, u8>,
}

#[derive(Serialize, Deserialize)]
struct Nested {
    db: Depot,
    after: u8,
}

#[test]
fn it_loads_from_within_tag_untagged_and_flatten() {
    let expected = contents(&depot());
    // These attributes of serde's need a self-describing format.
    for format in IN_THIS_RUN.iter().filter(|format| format.is_self_describing()) {
        for file in [Tagged::Newtype(depot()), Tagged::Struct { db: depot() }] {
            let (Tagged::Newtype(db) | Tagged::Struct { db }) = format.reopen(&file);
            assert_eq!(contents(&db), expected, "{format:?}");
        }
        let file = format.reopen(&Untagged::Model(depot()));
        assert!(matches!(file, Untagged::Model(db) if contents(&db) == expected), "{format:?}");

        let rest = BTreeMap::from([("author".to_owned(), 1)]);
        let file: Flat =
            format.reopen(&Flat { title: "t".into(), db: depot(), rest: rest.clone() });
        assert_eq!((&*file.title, contents(&file.db), file.rest), ("t", expected.clone(), rest));
    }
}

#[test]
fn it_loads_as_a_field() {
    for format in IN_THIS_RUN {
        let file: Nested = format.reopen(&Nested { db: depot(), after: 7 });
        assert_eq!((contents(&file.db), file.after), (contents(&depot()), 7), "{format:?}");
    }
}

#[test]
fn it_loads_from_a_tree_that_sorts_its_keys() {
    let json = serde_json::to_value(depot()).unwrap();
    assert_eq!(contents(&serde_json::from_value(json).unwrap()), contents(&depot()));
    let toml = toml::Value::try_from(depot()).unwrap();
    assert_eq!(contents(&toml.try_into().unwrap()), contents(&depot()));
}
