//! A model in a database, against prepared statements on the same tables, with the same durability.

mod by_hand;
pub mod chinook;
pub mod migrations;
mod site;
pub mod watching;

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use relations_runtime::relations;
use relations_sql::Database;

use crate::race::Rounds;
use crate::report::Report;
use crate::stopwatch::{Stopwatch, checksum};
use crate::workload::OURS;
use by_hand::{CustomerRow, Peer, PurchaseRow, Rows};
use site::{Engine, Site};

relations! {
    #[derive(Clone, Serialize, Deserialize)]
    model Shop;
    entity Customer { #[serial] number: u64, #[unique] email: String }
    entity Purchase { #[serial] number: u64, cents: i64, note: String, customer: Customer <- * purchases }
}

const COMMITS: usize = 200;
/// The gap between two positions.
const STEP: i64 = 1 << 32;

/// A tenth are customers.
fn rows(size: usize) -> Rows {
    let (customers, mut rng) = (size as i64 / 10, fastrand::Rng::with_seed(1));
    let mut counts = vec![0; customers as usize];
    let purchase = |slot: i64| {
        let customer = rng.usize(..counts.len());
        counts[customer] += 1;
        let (cents, note) = (rng.i64(0..100_000), format!("Order {slot}"));
        PurchaseRow {
            number: slot + 1,
            cents,
            note,
            customer: customer as i64 + 1,
            position: counts[customer] * STEP,
            slot,
        }
    };
    Rows {
        purchases: (0..size as i64 - customers).map(purchase).collect(),
        customers: (0..customers)
            .map(|slot| CustomerRow {
                number: slot + 1,
                email: format!("{slot}@example.com"),
                slot,
            })
            .collect(),
    }
}

fn model(rows: &Rows) -> Shop {
    let mut db = Shop::new();
    let customers = db
        .insert_all(rows.customers.iter().map(|it| NewCustomer::new(&it.email)))
        .expect("they differ");
    let purchase = |it: &PurchaseRow| {
        NewPurchase::new(it.cents, &it.note, customers[it.customer as usize - 1])
    };
    db.insert_all(rows.purchases.iter().map(purchase)).expect("no rule is broken");
    db
}

/// Adds the tables for storing and opening a million objects.
pub fn report_whole(report: &mut Report) {
    let rows = rows(1_000_000 / crate::settings::divisor());
    let db = model(&rows);
    for engine in Engine::available() {
        let ours = |stopwatch: &mut Stopwatch| {
            let (site, db) = (Site::new(&engine), db.clone());
            drop(stopwatch.time("Store", || Database::create(&site.url(), db).expect("it is new")));
            let db = stopwatch
                .time("Open", || Database::<Shop>::open(&site.url()).expect("it is whole"));
            stopwatch.answer([checksum(
                db.model()
                    .all::<Purchase>()
                    .map(|it| it.cents() as u64 + it.customer().number() + it.note().len() as u64),
            )]);
        };
        let by_hand = |stopwatch: &mut Stopwatch| {
            let site = Site::new(&engine);
            drop(stopwatch.time("Store", || Peer::connect(&site).store(&rows)));
            let (_peer, mut read) = stopwatch.time("Open", || {
                let mut peer = Peer::connect(&site);
                let read = peer.read();
                (peer, read)
            });
            read.purchases.sort_by_key(|it| it.slot);
            stopwatch.answer([checksum(
                read.purchases
                    .iter()
                    .map(|it| (it.cents + it.customer) as u64 + it.note.len() as u64),
            )]);
        };
        report.race(engine.name(), Rounds::FEW, &[(OURS, &ours), ("by hand", &by_hand)]);
    }
}

/// Adds the tables for a commit of one change.
pub fn report_commits(report: &mut Report) {
    for engine in Engine::available() {
        report.scaling(engine.name(), "by hand", Rounds::USUAL, |size| {
            let (rows, [ours, theirs]) = (rows(size), [(); 2].map(|()| Site::new(&engine)));
            let db = RefCell::new(Database::create(&ours.url(), model(&rows)).expect("it is new"));
            let peer = RefCell::new(Peer::connect(&theirs).store(&rows));
            let [seed, their_seed] = [(); 2].map(|()| RefCell::new(fastrand::Rng::with_seed(2)));
            let [our_check, their_check] = total_checks();
            let (count, next) =
                (rows.purchases.len() as u64, RefCell::new(rows.purchases.len() as i64));
            (
                move |stopwatch: &mut Stopwatch| {
                    commit(&mut db.borrow_mut(), &mut seed.borrow_mut(), count, stopwatch);
                    stopwatch.answer([our_check(&ours)]);
                },
                move |stopwatch: &mut Stopwatch| {
                    commit_by_hand(
                        &mut peer.borrow_mut(),
                        &mut their_seed.borrow_mut(),
                        (count, &mut next.borrow_mut()),
                        stopwatch,
                    );
                    stopwatch.answer([their_check(&theirs)]);
                },
            )
        });
    }
}

/// For each side, how far its total is from the other's after as many rounds, which build on each other.
fn total_checks() -> [impl Fn(&Site) -> u64; 2] {
    let totals = Rc::new(RefCell::new(HashMap::new()));
    [Rc::clone(&totals), totals].map(|totals| {
        let rounds = Cell::new(0);
        move |site: &Site| {
            let total = Peer::connect(site).total();
            total.abs_diff(
                *totals.borrow_mut().entry(rounds.replace(rounds.get() + 1)).or_insert(total),
            )
        }
    })
}

const STEPS: [&str; 2] = ["Set an attribute", "Insert an object"];

fn commit(db: &mut Database<Shop>, rng: &mut fastrand::Rng, count: u64, stopwatch: &mut Stopwatch) {
    stopwatch.time_each(STEPS[0], COMMITS, || {
        for _ in 0..COMMITS {
            let (id, cents) = (
                db.model().purchase_by_number(rng.u64(1..=count)).expect("it is there").id(),
                rng.i64(0..999),
            );
            db.transaction(|tx| Ok(tx.edit(id).map(|mut it| it.set_cents(cents))?))
                .expect("it is stored");
        }
    });
    stopwatch.time_each(STEPS[1], COMMITS, || {
        for _ in 0..COMMITS {
            let customer =
                db.model().customer_by_number(rng.u64(1..=count / 9)).expect("it is there").id();
            db.transaction(|tx| tx.insert(NewPurchase::new(5, "New", customer)))
                .expect("it is stored");
        }
    });
}

fn commit_by_hand(
    peer: &mut Peer,
    rng: &mut fastrand::Rng,
    (count, next): (u64, &mut i64),
    stopwatch: &mut Stopwatch,
) {
    stopwatch.time_each(STEPS[0], COMMITS, || {
        for _ in 0..COMMITS {
            let number = rng.u64(1..=count) as i64;
            peer.set_cents(number, rng.i64(0..999));
        }
    });
    stopwatch.time_each(STEPS[1], COMMITS, || {
        for _ in 0..COMMITS {
            let (customer, slot) =
                (rng.u64(1..=count / 9) as i64, std::mem::replace(next, *next + 1));
            peer.insert(&PurchaseRow {
                number: slot + 1,
                cents: 5,
                note: "New".to_owned(),
                customer,
                position: slot * STEP,
                slot,
            });
        }
    });
}
