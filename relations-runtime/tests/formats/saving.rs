//! What a saved model looks like, and that it comes back whole.

use relations_runtime::{Error, non_empty, relations};
use serde::{Deserialize, Serialize};

use crate::format::IS_LONG;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Finish {
    Matt,
    Gloss { layers: Vec<Option<f32>> },
}

// The files in `saved/` hold this model, and must load for ever. Change neither.
relations! {
    #[derive(Debug, Clone, Serialize, Deserialize)]
    pub model Works;

    abstract entity Part { #[unique] code: String, weight: f64?, twins: Part* <- * twins }
    entity Kit: Part { #[owns] parts: Part* <- ? kit, total: f64 = sum(parts.weight) }
    entity Bolt: Part { sizes: u8+, #[default(Finish::Matt)] finish: Finish }
    entity Maker { #[acyclic] parent: Maker?, partner: Maker? <- ? partner }
    relation Supply { maker: Maker <- + supplies, part: Part <- * supplies, price: u128 }
}

pub const JSON: &str = include_str!("saved/format-1/works.json");
pub const COMPACT: &[u8] = include_bytes!("saved/format-1/works.postcard");

fn works() -> Works {
    let mut db = Works::new();
    let built = db.transaction(|tx| {
        let finish = Finish::Gloss { layers: vec![Some(0.5), None] };
        let a = tx.insert(NewBolt {
            weight: Some(0.1),
            finish,
            ..NewBolt::new("a \"é\"", non_empty![4, 4])
        })?;
        let kit = tx.insert(NewKit::new("kit"))?;
        let b = tx.insert(NewBolt::new("b", non_empty![6]))?;
        for part in [b, a] {
            tx.edit(kit)?.parts_mut().add(part)?;
        }
        for twin in [PartId::from(kit), b.into(), a.into()] {
            tx.edit(b)?.twins_mut().add(twin)?;
        }
        let first = tx.insert(NewMaker::new())?;
        let second = tx.insert(NewMaker { parent: Some(first), partner: Some(first) })?;
        let supply = tx.insert(NewSupply::new(second, kit, 1))?;
        tx.insert(NewSupply::new(first, a, u128::MAX))?;
        tx.insert(NewSupply::new(second, a, 3))?;
        tx.edit(supply)?.set_maker(first)
    });
    built.map(|()| db).unwrap()
}

fn json(db: &Works) -> String {
    serde_json::to_string_pretty(db).unwrap() + "\n"
}

/// All that the views show, with no ids.
fn contents(db: &Works) -> Vec<String> {
    fn codes<'m>(parts: impl IntoIterator<Item = Part<'m>>) -> Vec<&'m str> {
        parts.into_iter().map(Part::code).collect()
    }
    let place = |maker: Option<Maker<'_>>| db.all::<Maker>().position(|other| Some(other) == maker);
    let parts = db.all::<Part>().map(|it| {
        format!(
            "{:?}",
            (
                it.code(),
                it.weight(),
                codes(it.twins()),
                it.supplies().map(Supply::price).collect::<Vec<_>>()
            )
        )
    });
    let kits = db.all::<Kit>().map(|it| format!("{:?}", (codes(it.parts()), it.total())));
    let bolts =
        db.all::<Bolt>().map(|it| format!("{:?}", (it.sizes().collect::<Vec<_>>(), it.finish())));
    let makers = db
        .all::<Maker>()
        .map(|it| format!("{:?}", (place(it.parent()), place(it.partner()), codes(it.parts()))));
    parts.chain(kits).chain(bolts).chain(makers).collect()
}

#[test]
fn files_of_format_1_load_whole() {
    for loaded in
        [serde_json::from_str::<Works>(JSON).unwrap(), postcard::from_bytes(COMPACT).unwrap()]
    {
        assert_eq!((contents(&loaded), loaded.check()), (contents(&works()), Ok(())));
        assert_eq!(loaded.part_by_code("b").and_then(Part::kit).map(Kit::code), Some("kit"));
        assert_eq!(json(&loaded), json(&works()));
    }
}

#[test]
fn ids_do_not_survive_saving() {
    let db = works();
    let loaded: Works = serde_json::from_str(&json(&db)).unwrap();
    assert!(db.all::<Part>().all(|part| loaded.get(part.id()).is_none()));
}

#[test]
fn what_was_removed_rolled_back_or_undone_leaves_no_trace() -> Result<(), Error> {
    let mut db = works();
    db.set_undo_limit(9);
    let extra = db.insert(NewKit::new("extra"))?;
    db.remove(extra)?;
    assert!(db.insert(NewKit::new("kit")).is_err());
    let bolt = db.part_by_code("b").unwrap().id();
    db.remove(bolt)?;
    db.undo();
    assert_eq!([json(&db), json(&db.clone())], [json(&works()), json(&works())]);
    Ok(())
}

#[test]
fn removing_an_object_with_a_key_changes_only_the_lines_about_it() -> Result<(), Error> {
    let mut db = Works::new();
    let kit = db.insert(NewKit::new("kit"))?;
    for number in 0..100 {
        let bolt = db.insert(NewBolt::new(number.to_string(), non_empty![1]))?;
        db.edit(kit)?.parts_mut().add(bolt)?;
    }
    let before = json(&db);
    db.remove(db.part_by_code("3").unwrap().id())?;
    let (after, mut old_lines) = (json(&db), before.lines());
    assert!(after.lines().all(|line| old_lines.any(|old| old == line)));
    assert_eq!(before.lines().count() - after.lines().count(), 11);
    Ok(())
}

#[test]
fn the_order_of_keys_does_not_matter() {
    fn reversed(value: &serde_json::Value) -> String {
        let joined = |parts: Vec<String>| parts.join(",");
        match value {
            serde_json::Value::Object(map) => format!(
                "{{{}}}",
                joined(
                    map.iter()
                        .rev()
                        .map(|(key, value)| format!("{key:?}:{}", reversed(value)))
                        .collect()
                )
            ),
            serde_json::Value::Array(items) => {
                format!("[{}]", joined(items.iter().map(reversed).collect()))
            }
            other => other.to_string(),
        }
    }
    // A `Value` sorts its keys.
    let text = json(&works()).replace(&format!("\"{}\"", u128::MAX), "2");
    let value: serde_json::Value = serde_json::from_str(&text).unwrap();
    assert_eq!(json(&serde_json::from_str(&reversed(&value)).unwrap()), text);

    let changed = reversed(&value).replace(r#""sizes":"u8*""#, r#""sizes":"u8""#);
    let refusal = serde_json::from_str::<Works>(&changed).unwrap_err().to_string();
    assert!(refusal.starts_with("fields: this must come before `objects`, to read `Bolt.sizes`"));
}

#[test]
fn a_value_that_json_cannot_hold_is_refused_and_survives_the_compact_form() -> Result<(), Error> {
    let refusal = |db: &Works| serde_json::to_string(db).unwrap_err().to_string();
    let mut db = Works::new();
    let bolt = db.insert(NewBolt { weight: Some(f64::NAN), ..NewBolt::new("a", non_empty![1]) })?;
    assert_eq!(refusal(&db), "objects.Bolt[0].weight: NaN cannot be saved in a readable format");
    db.edit(bolt)?.set_weight(Some(-0.0));
    db.edit(bolt)?.set_finish(Finish::Gloss { layers: vec![Some(f32::NEG_INFINITY)] });
    assert_eq!(refusal(&db), "objects.Bolt[0].finish: -inf cannot be saved in a readable format");
    let loaded = postcard::from_bytes(&postcard::to_stdvec(&db).unwrap()).unwrap();
    assert_eq!(contents(&loaded), contents(&db));
    Ok(())
}

#[test]
fn some_of_none_is_refused_rather_than_loaded_as_none() {
    relations! {
        #[derive(Serialize)]
        model Survey;
        entity Reply { answer: Option<u8>? }
    }
    let mut db = Survey::new();
    db.insert(NewReply { answer: Some(None) });
    let refusal = serde_json::to_string(&db).unwrap_err().to_string();
    assert!(refusal.starts_with("objects.Reply[0].answer: `Some` of `None`"), "{refusal}");
}

#[test]
fn a_deep_chain_and_a_long_reordered_end_load_on_a_small_stack() {
    const DEPTH: usize = if IS_LONG { 50_000 } else { 5000 };
    let work = || {
        let mut db = Works::new();
        let kits: Vec<KitId> =
            (0..DEPTH).map(|n| db.insert(NewKit::new(n.to_string())).unwrap()).collect();
        for pair in kits.windows(2).rev() {
            db.edit(pair[0]).unwrap().parts_mut().add(pair[1]).unwrap();
            db.edit(kits[DEPTH - 1]).unwrap().twins_mut().add(pair[0]).unwrap();
        }
        let loaded: Works = serde_json::from_str(&serde_json::to_string(&db).unwrap()).unwrap();
        assert_eq!(loaded.check(), Ok(()));
        assert!(contents(&loaded) == contents(&db));
    };
    std::thread::Builder::new().stack_size(256 * 1024).spawn(work).unwrap().join().unwrap();
}
