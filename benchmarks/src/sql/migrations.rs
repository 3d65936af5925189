//! Opening a million objects with a changed declaration, against opening them as they are.

use relations_sql::Database;

use super::site::{Engine, Site};
use super::{Purchase, Shop, model, rows};
use crate::race::Rounds;
use crate::report::Report;
use crate::stopwatch::{Stopwatch, checksum};

macro_rules! version {
    ($name:ident: $($purchase:tt)*) => {
        mod $name {
            relations_runtime::relations! {
                #[derive(Serialize, Deserialize)]
                #[version(2)]
                pub model Shop;
                entity Customer { #[serial] number: u64, #[unique] email: String }
                entity Purchase { #[serial] number: u64, customer: Customer <- * purchases, $($purchase)* }
            }
        }
    };
}

version!(optional: cents: i64, note: String, remark: String?);
version!(retyped: cents: f64, note: String);
version!(split: cents: i64, #[retired] note: String, word: String, order: u32);

/// Gives a checksum of the amounts. The caller drops the database, which is not timed.
type Open = fn(&str) -> Box<dyn Fn() -> u64>;

/// Each way to open the database, by name.
pub const WAYS: [(&str, Open); 4] = [
    ("open", |url| {
        let db = Database::<Shop>::open(url).expect("it is whole");
        Box::new(move || checksum(db.model().all::<Purchase>().map(|it| it.cents() as u64)))
    }),
    ("add an optional member", |url| {
        let db = Database::<optional::Shop>::open(url).expect("it fits");
        Box::new(move || {
            checksum(db.model().all::<optional::Purchase>().map(|it| it.cents() as u64))
        })
    }),
    ("change a type", |url| {
        let db = Database::<retyped::Shop>::open(url).expect("it fits");
        Box::new(move || {
            checksum(db.model().all::<retyped::Purchase>().map(|it| it.cents() as u64))
        })
    }),
    ("split a member", |url| {
        let options = Database::<split::Shop>::options().upgrade_from::<Shop>(|old, tx, copies| {
            for purchase in old.all::<Purchase>() {
                let (word, order) = purchase.note().split_once(' ').expect("it has two parts");
                let mut copy =
                    tx.edit(copies.get::<split::PurchaseId>(purchase.id()).expect("it is copied"))?;
                copy.set_word(word);
                copy.set_order(order.parse().expect("it is a number"));
            }
            Ok(())
        });
        let db = options.open(url).expect("it fits");
        Box::new(move || checksum(db.model().all::<split::Purchase>().map(|it| it.cents() as u64)))
    }),
];

fn size() -> usize {
    1_000_000 / crate::settings::divisor()
}

/// Stores the model in a new database, and has `open` open it.
fn with_stored<T>(engine: &Engine, model: &Shop, open: impl FnOnce(&str) -> T) -> T {
    let site = Site::new(engine);
    drop(Database::create(&site.url(), model.clone()).expect("it is new"));
    open(&site.url())
}

/// For each engine, its name and what `measure` gives for each of the [`WAYS`].
pub fn measure_each(measure: impl Fn(&dyn Fn()) -> f64) -> Vec<(&'static str, [f64; 4])> {
    let model = model(&rows(size()));
    let each = |engine: &Engine| {
        WAYS.map(|(_, open)| with_stored(engine, &model, |url| measure(&|| drop(open(url)))))
    };
    Engine::available().iter().map(|engine| (engine.name(), each(engine))).collect()
}

/// Adds the tables for migrations, and for opening ten objects that are left of a million.
pub fn report(report: &mut Report) {
    let model = &model(&rows(size()));
    let mut few = model.clone();
    let gone: Vec<_> = few.all::<Purchase>().rev().skip(9).map(Purchase::id).collect();
    few.remove_all(gone).expect("nothing needs them");
    let gone: Vec<_> = few
        .all::<super::Customer>()
        .filter(|it| it.purchases().is_empty())
        .map(super::Customer::id)
        .collect();
    few.remove_all(gone).expect("nothing needs them");
    let mut compact = Shop::new();
    compact.copy_all_from(&few).expect("it is whole");
    for engine in &Engine::available() {
        let side = |model, open: Open| {
            move |stopwatch: &mut Stopwatch| {
                let amounts =
                    with_stored(engine, model, |url| stopwatch.time("Open", || open(url))());
                stopwatch.answer([amounts]);
            }
        };
        let sides = WAYS.map(|(name, open)| (name, side(model, open)));
        report.race(
            engine.name(),
            Rounds::FEW,
            &sides.each_ref().map(|(name, it)| (*name, it as _)),
        );
        let [once_large, always_small] = [&few, &compact].map(|it| side(it, WAYS[0].1));
        let title = format!("{}, few objects", engine.name());
        report.race(
            &title,
            Rounds::FEW,
            &[("always few", &always_small), ("left of many", &once_large)],
        );
    }
}
