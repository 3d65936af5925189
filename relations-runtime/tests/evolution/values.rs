//! Values that some format would lose.

use relations_runtime::relations;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::format::{ALL, COMPACT, Format, READABLE};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Patch {
    Keep,
    Set(Option<Option<i8>>),
    Both(Option<()>, u128),
    Named { limit: Option<Option<f32>>, raw: Vec<(char, i128)> },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind")]
pub enum Message {
    Reply { result: Option<Value>, code: Option<u8> },
}

#[test]
fn none_does_not_become_the_default() {
    relations! {
        #[derive(Serialize, Deserialize)]
        model Jobs;
        entity Job { #[default(30)] timeout: u32?, #[default(Some(3))] tries: Option<u8>, limit: Option<u8> }
    }
    let mut db = Jobs::new();
    db.insert(NewJob { timeout: None, tries: None, limit: None });
    for format in ALL {
        let db: Jobs = format.round_trip(&db);
        let job = db.all::<Job>().next().unwrap();
        assert_eq!((job.timeout(), *job.tries(), *job.limit()), (None, None, None), "{format:?}");
    }
}

#[test]
fn some_of_null_survives_a_compact_format_and_is_refused_by_a_readable_one() {
    relations! {
        #[derive(Serialize, Deserialize)]
        model Rows;
        entity Row { extra: Value?, patches: Patch*, message: Message }
    }
    let patches = vec![
        Patch::Keep,
        Patch::Set(Some(None)),
        Patch::Set(None),
        Patch::Both(Some(()), u128::MAX),
        Patch::Named { limit: Some(Some(-0.5)), raw: vec![('é', i128::MIN)] },
    ];
    let rows = [
        (Some(Value::Null), Some(5)),
        (None, None),
        (Some(json!({"a": [1, -2, 0.5, null]})), None),
    ];
    let mut db = Rows::new();
    for (extra, code) in rows {
        let message = Message::Reply { result: extra.clone(), code };
        db.insert(NewRow { extra, patches: patches.clone(), message });
    }
    let contents = |db: &Rows| -> Vec<String> {
        db.all::<Row>()
            .map(|it| format!("{:?}", (it.extra(), it.patches(), it.message())))
            .collect()
    };
    for format in COMPACT {
        assert_eq!(contents(&format.round_trip(&db)), contents(&db), "{format:?}");
    }
    for format in READABLE {
        let refusal = format.save(&db).unwrap_err();
        let reason = match format {
            Format::Toml => "objects.Row[0].patches: TOML leaves out a `None`",
            _ => "objects.Row[0].extra: `Some` of `None`",
        };
        assert!(refusal.contains(reason), "{format:?}: {refusal}");
    }
}

#[test]
fn what_toml_has_no_form_for_is_refused_and_not_left_out() {
    relations! {
        #[derive(Serialize)]
        model Gaps;
        entity Gap { inner: Vec<Option<u8>>?, outer: Option<u8>* }
    }
    for new in [
        NewGap { inner: Some(vec![None]), outer: vec![] },
        NewGap { inner: None, outer: vec![None] },
    ] {
        let mut db = Gaps::new();
        db.insert(new);
        assert!(Format::Toml.save(&db).is_err());
    }
}

#[test]
fn a_link_may_be_an_option_in_ron() {
    relations! {
        #[derive(Deserialize)]
        model Chain;
        entity Ring { next: Ring? }
    }
    let rings = r#"[{"$id": "a", "next": None}, {"next": Some("a")}]"#;
    let db: Chain = ron::from_str(&format!(
        r#"{{"format": 1, "model": "Chain", "objects": {{"Ring": {rings}}}}}"#
    ))
    .unwrap();
    assert!(db.all::<Ring>().map(Ring::next).eq([None, db.all::<Ring>().next()]));
}

#[test]
fn a_long_string_loads_from_every_format() {
    relations! {
        #[derive(Serialize, Deserialize)]
        model Texts;
        entity Text { body: String }
    }
    let (mut db, body) = (Texts::new(), "é".repeat(5000));
    db.insert(NewText::new(&body));
    for format in ALL {
        assert!(format.round_trip::<Texts>(&db).all::<Text>().map(Text::body).eq([&*body]));
    }
}
