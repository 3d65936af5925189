//! One change and the next read of a cached query, of a sum over a hub, and of an invariant on it.

use std::hint::black_box;

use relations_runtime::{Error, relations};

use crate::stopwatch::Stopwatch;
use crate::workload::{Entrant, OURS, Workload};

relations! {
    model Depot;
    entity Store {
        capacity: i64,
        #[cached] value: i64 = sum(parts.map(|it| it.price * it.stock)),
        #[invariant] has_room: bool = sum(parts.stock) <= capacity,
    }
    entity Part { #[unique] number: u32, price: i64, stock: i64, store: Store <- * parts }

    #[cached] fn sold_out() -> Part* = Part.filter(|it| it.stock == 0);
    #[cached] fn total() -> i64 = sum(Part.price);
    #[cached] fn dearest() -> i64? = max(Part.price);
}

const TIMES: usize = 100;

/// The number of parts, which is 10,000 at a hundredth and a million at a tenth.
pub struct Plan(usize);

impl Workload for Plan {
    const NAME: &str = "following";
    const ENTRANTS: &[Entrant<Self>] = &[Entrant {
        name: OURS,
        run: |plan, stopwatch| run(plan.0, stopwatch).expect("no rule is broken"),
        build: |plan| Box::new(build(plan.0).expect("no rule is broken").0),
    }];

    fn new(divisor: usize) -> Self {
        Self((100_000_000 / divisor.pow(2)).clamp(10 * TIMES, 1_000_000))
    }

    fn title(&self) -> String {
        format!("{} parts", self.0)
    }
}

fn build(size: usize) -> Result<(Depot, StoreId, Vec<PartId>), Error> {
    let mut db = Depot::new();
    let store = db.insert(NewStore::new(i64::MAX))?;
    let parts =
        db.insert_all((0..size as u32).map(|n| NewPart::new(n, i64::from(n % 977), 1, store)))?;
    black_box((db.sold_out().count(), db.total(), db.dearest(), db.view(store).value()));
    Ok((db, store, parts))
}

fn run(size: usize, stopwatch: &mut Stopwatch) -> Result<(), Error> {
    let (mut db, store, parts) = build(size)?;
    let mut step = |name, change: &dyn Fn(&mut Depot, PartId) -> Result<i64, Error>| {
        let mut chosen = parts.iter().step_by(size / TIMES);
        stopwatch.time_each(name, TIMES, || {
            chosen.try_for_each(|&part| change(&mut db, part).map(|it| _ = black_box(it)))
        })
    };
    step("Invariant on a sum over the hub", &|db, part| db.edit(part)?.set_stock(2).map(|()| 0))?;
    step("Cached sum over the hub", &|db, part| {
        db.edit(part)?.set_price(5);
        Ok(db.view(store).value())
    })?;
    step("`filter` of the type", &|db, part| {
        db.edit(part)?.set_stock(0)?;
        let found = db.sold_out().count();
        db.edit(part)?.set_stock(1).map(|()| found as i64)
    })?;
    step("`sum` of the type", &|db, part| {
        db.edit(part)?.set_price(6);
        Ok(db.total())
    })?;
    step("`max` of the type", &|db, part| {
        db.edit(part)?.set_price(7);
        Ok(db.dearest().unwrap_or(0))
    })
}
