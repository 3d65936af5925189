//! Files and values that are too deep, too long or too large.

use relations_runtime::relations;
use serde::{Deserialize, Serialize};

use crate::format::{COMPACT, Format};

#[derive(Debug, Serialize, Deserialize)]
enum Term {
    Zero,
    Not(Box<Term>),
}

relations! {
    #[derive(Debug, Serialize, Deserialize)]
    model Rules;
    entity Rule { body: Term }
    entity Trace { #[unique] text: String }
    entity Report { trace: Trace <- * reports }
    entity Order { price: u32, #[invariant] fits: bool = price * 1000 > 0 }
    #[retired] entity Old {}
}

fn nested(depth: usize) -> Rules {
    let mut db = Rules::new();
    db.insert(NewRule::new((0..depth).fold(Term::Zero, |inner, _| Term::Not(inner.into()))));
    db
}

#[test]
fn a_value_is_saved_to_256_levels_and_no_deeper() {
    let deepest = nested(256);
    let loaded: Rules = Format::Postcard.round_trip(&deepest);
    assert_eq!(format!("{loaded:?}"), format!("{deepest:?}"));
    for format in COMPACT.into_iter().filter(|&it| it != Format::Postcard).chain([Format::Json]) {
        let refusal = format.save(&nested(257)).unwrap_err();
        assert!(refusal.contains("nested more than 256 deep"), "{format:?}: {refusal}");
    }
}

#[test]
fn a_file_with_a_deeper_value_is_refused_and_does_not_overflow_the_stack() {
    let mut bytes = Format::Postcard.save(&nested(9)).unwrap();
    let at = bytes.windows(9).position(|it| it == [1; 9]).unwrap();
    bytes.splice(at..at, vec![1; 300_000]);
    // The first byte is the format. Earlier ones had no limit, so they get what the stack allows.
    for (format, words) in [(4, "nested more than 256 deep"), (3, "nested")] {
        bytes[0] = format;
        let loaded =
            relations_runtime::load::<Rules, _>(&mut postcard::Deserializer::from_bytes(&bytes));
        let refusal = loaded.unwrap_err().to_string();
        assert!(refusal.contains(words), "{refusal}");
    }
}

#[test]
fn a_long_key_is_not_repeated_by_each_link() {
    let mut db = Rules::new();
    let trace = db.insert(NewTrace::new("x".repeat(10_000))).unwrap();
    for _ in 0..1000 {
        db.insert(NewReport::new(trace)).unwrap();
    }
    assert!(Format::Json.save(&db).unwrap().len() < 100_000);
    let loaded: Rules = Format::Json.round_trip(&db);
    assert_eq!(loaded.all::<Trace>().map(|it| it.reports().count()).sum::<usize>(), 1000);
}

fn refusal(objects: &str) -> String {
    let file = format!(
        r#"{{"format":2,"model":"Rules","objects":{{{objects}}},"trailer":{{"complete":true}}}}"#
    );
    serde_json::from_str::<Rules>(&file).unwrap_err().to_string()
}

#[test]
fn a_retired_type_is_given_once() {
    assert!(refusal(r#""Old":[],"Old":[]"#).contains("given twice"));
}

#[test]
fn deep_lists_in_a_member_that_may_be_a_link_do_not_overflow_the_stack() {
    // `trace` is the name of a link, and the file does not say what it was in the retired type.
    let lists = format!("{}{}", "[".repeat(100_000), "]".repeat(100_000));
    let file = format!(
        r#"{{"format":2,"model":"Rules","objects":{{"Old":[{{"trace":{lists}}}]}},"trailer":{{"complete":true}}}}"#
    );
    // `serde_json` skips a value without recursion, so nothing needs to be refused.
    serde_json::from_str::<Rules>(&file).unwrap();
}

#[test]
fn an_overflow_in_an_invariant_is_an_error_of_the_file() {
    let refusal = refusal(r#""Order":[{"price":7700000}]"#);
    assert!(
        refusal.starts_with("objects.Order[0].fits: ") && refusal.contains("overflow"),
        "{refusal}"
    );
}
