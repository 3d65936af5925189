//! After any change to a declaration, loading an older file and copying an older model agree.

use relations_runtime::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

trait Version: Default + Serialize + DeserializeOwned {
    const TEXT: &str;
    fn random(rng: &mut fastrand::Rng) -> Self;
}

/// A model as JSON, which has every value, link and order; or why there is none.
type Outcome = Result<Value, String>;

/// One older version and one newer.
struct Upgrade {
    texts: [&'static str; 2],
    /// From a seed: the older model as JSON and as postcard, and its copy.
    copy: fn(u64) -> (Value, Vec<u8>, Outcome),
    load: fn(&str, &[u8]) -> [Outcome; 2],
}

fn saved(model: &impl Serialize) -> Value {
    serde_json::to_value(model).unwrap()
}

fn old<M: Version>(seed: u64) -> (M, Value, Vec<u8>) {
    let model = M::random(&mut fastrand::Rng::with_seed(seed));
    let (json, compact) = (saved(&model), postcard::to_stdvec(&model).unwrap());
    (model, json, compact)
}

fn load<M: Version>(json: &str, compact: &[u8]) -> [Outcome; 2] {
    let loaded: [Result<M, _>; 2] = [
        serde_json::from_str(json).map_err(|error| error.to_string()),
        postcard::from_bytes(compact).map_err(|error| error.to_string()),
    ];
    loaded.map(|it| it.map(|model| saved(&model)))
}

macro_rules! upgrade {
    ($old:ty => $new:ty) => {
        Upgrade {
            texts: [<$old>::TEXT, <$new>::TEXT],
            copy: |seed| {
                let ((model, json, compact), mut copy) = (old::<$old>(seed), <$new>::new());
                let outcome = copy.copy_all_from(&model).map_err(|error| error.to_string());
                (json, compact, outcome.map(|_| saved(&copy)))
            },
            load: load::<$new>,
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/changes.rs"));

/// How many objects a file has, and how many values and links.
fn contents(file: &Value) -> (usize, usize) {
    let sections = file["objects"].as_object().unwrap().values();
    let objects = sections.flat_map(|it| it.as_array().unwrap());
    let members = objects.clone().flat_map(|it| it.as_object().unwrap());
    let cells = members.filter(|(name, cell)| !name.starts_with('$') && !cell.is_null());
    (objects.count(), cells.map(|(_, cell)| cell.as_array().map_or(1, Vec::len)).sum())
}

#[test]
fn loading_and_copying_give_the_same_whole_model_or_both_refuse() {
    let (mut upgraded, mut refused, mut failures) = (0, 0, Vec::new());
    for (upgrade, seed) in UPGRADES.iter().flat_map(|it| (0..12).map(move |seed| (it, seed))) {
        let [from, to] = upgrade.texts;
        let (json, compact, copy) = (upgrade.copy)(seed);
        let loads = (upgrade.load)(&json.to_string(), &compact);
        let is_whole = copy.as_ref().map_or(from != to, |copy| {
            to.contains("#[retired]") || contents(copy) == contents(&json)
        });
        if !is_whole || loads.iter().any(|it| it.as_ref().ok() != copy.as_ref().ok()) {
            let [copy, a, b] = [&copy, &loads[0], &loads[1]].map(|it| match it {
                Ok(model) => model.to_string(),
                Err(refusal) => refusal.clone(),
            });
            failures.push(format!("{from}\n{to}\n{json}\ncopy: {copy}\nJSON: {a}\npostcard: {b}"));
        }
        *if copy.is_ok() { &mut upgraded } else { &mut refused } += usize::from(from != to);
    }
    let shortest = failures.iter().min_by_key(|it| it.len());
    assert!(failures.is_empty(), "{} differ, such as:\n{}", failures.len(), shortest.unwrap());
    assert!(upgraded * 10 > refused && refused * 10 > upgraded, "{upgraded} and {refused}");
}
