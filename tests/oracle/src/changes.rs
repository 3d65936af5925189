//! After any change to a declaration, loading an older file, copying an older model and migrating an
//! older database agree.

use relations_sql::{Database, Storable};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use relations_test_support::database::{Place, each_engine};

trait Version: Default + Serialize + DeserializeOwned + Storable {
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
    /// Stores the older model of a seed, and gives it as JSON.
    store: fn(u64, &Place) -> Value,
    migrate: fn(&Place) -> Outcome,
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

fn store<M: Version>(seed: u64, place: &Place) -> Value {
    let (model, json, _) = old::<M>(seed);
    Database::create(&place.url, model).unwrap();
    json
}

/// Also checks that the tables hold what the migration has left in memory, with or without what is retired.
fn migrate<M: Version>(place: &Place) -> Outcome {
    // Every declaration has version 1, so that any may follow any other.
    place.sql(
        r#"UPDATE _relations_model SET layout = replace(layout, '"version":1', '"version":0')"#,
    );
    let mut db = Database::<M>::open(&place.url).map_err(|error| error.to_string())?;
    if fastrand::bool() {
        db.drop_retired().unwrap();
    }
    let commits = "SELECT count(*) FROM _relations_log";
    let (before, reopened) = (place.sql(commits), place.open::<M>());
    assert_eq!((saved(reopened.model()), place.sql(commits)), (saved(db.model()), before));
    Ok(saved(db.model()))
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
            store: store::<$old>,
            migrate: migrate::<$new>,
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

#[test]
fn a_chain_of_migrations_gives_what_saved_files_give_or_both_refuse() {
    each_engine(|place| {
        let (mut rng, mut migrated, mut refused) = (fastrand::Rng::with_seed(26), 0, 0);
        // A server takes longer for each.
        let stride = if place.is_postgres() { 5 } else { 1 };
        let seeds = std::env::var("ORACLE_SEEDS").map_or(1, |seeds| seeds.parse().unwrap());
        for (first, seed) in (0..seeds).flat_map(|_| UPGRADES).zip(0..).step_by(stride) {
            let (place, mut upgrade) = (place.fresh(), first);
            let (mut json, mut chain) = ((first.store)(seed, &place), first.texts[0].to_owned());
            fastrand::seed(seed);
            for _ in 0..4 {
                chain = format!("{chain}\n{}", upgrade.texts[1]);
                println!("seed {seed}:\n{chain}\n{json}");
                let ([file, _], outcome) =
                    ((upgrade.load)(&json.to_string(), &[]), (upgrade.migrate)(&place));
                assert_eq!(file.as_ref().ok(), outcome.as_ref().ok(), "{file:?}\n{outcome:?}");
                let held = upgrade.texts[usize::from(outcome.is_ok())];
                *if outcome.is_ok() { &mut migrated } else { &mut refused } += 1;
                json = outcome.unwrap_or(json);
                upgrade = rng
                    .choice(Vec::from_iter(UPGRADES.iter().filter(|it| it.texts[0] == held)))
                    .unwrap();
            }
        }
        assert!(migrated * 10 > refused && refused * 10 > migrated, "{migrated} and {refused}");
    });
}
