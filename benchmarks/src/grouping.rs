//! `group_by`, against one pass over the views with a hashbrown map.

use std::hash::Hash;

use fastrand::Rng;
use hashbrown::HashMap;
use relations_runtime::relations;

use crate::race::Rounds;
use crate::report::Report;
use crate::settings;
use crate::stopwatch::{Stopwatch, checksum};
use crate::workload::scaled;

relations! {
    model Catalogue;
    entity Part { #[unique] number: u32, maker: String, shelf: u32, price: i64 }

    fn dearest() -> (String, i64)* = Part.group_by(|it| it.maker, |maker, parts| (maker, max(parts.price)));
    fn totals() -> (u32, i64)* = Part.group_by(|it| it.shelf, |shelf, parts| (shelf, sum(parts.price)));
    fn medians() -> (u32, i64)* = Part.group_by(|it| it.shelf, |shelf, parts|
        (shelf, parts.price.sort_by(|it| it).take(count(parts) / 2 + 1).rev().first()));
}

const DEAREST: &str = "`max` for each of 1,000 strings";
const TOTALS: &str = "`sum` for each of 50,000 numbers";
const MEDIANS: &str = "The median for each of those";

/// Reports the time for all groups, and how many times faster that is than by hand.
pub fn report(report: &mut Report) {
    let (count, mut db, mut rng) =
        (scaled(1_000_000, settings::divisor()), Catalogue::new(), Rng::with_seed(1));
    let part = |number| {
        NewPart::new(
            number,
            format!("Maker {}", rng.u32(..1000)),
            rng.u32(..50_000),
            rng.i64(0..1000),
        )
    };
    db.insert_all((0..count as u32).map(part)).expect("the numbers differ");
    let derived = |it: &mut Stopwatch| {
        it.lap(DEAREST, || {
            checksum(db.dearest().map(|(maker, price)| maker.len() as u64 + price as u64))
        });
        it.lap(TOTALS, || answer(db.totals()));
        it.lap(MEDIANS, || answer(db.medians()));
    };
    let by_hand = |it: &mut Stopwatch| {
        it.lap(DEAREST, || {
            let groups = fold(&db, Part::maker, i64::MIN, |most, price| *most = price.max(*most));
            checksum(groups.map(|(maker, price)| maker.to_owned().len() as u64 + price as u64))
        });
        it.lap(TOTALS, || answer(fold(&db, Part::shelf, 0, |sum, price| *sum += price)));
        it.lap(MEDIANS, || {
            answer(fold(&db, Part::shelf, Vec::new(), Vec::push).map(|(shelf, mut prices)| {
                prices.sort();
                (shelf, prices[prices.len() / 2])
            }))
        });
    };
    report.race(
        &format!("Grouping {count} objects"),
        Rounds::USUAL,
        &[("`group_by`", &derived), ("by hand", &by_hand)],
    );
}

fn answer(groups: impl Iterator<Item = (u32, i64)>) -> u64 {
    checksum(groups.map(|(shelf, value)| u64::from(shelf) + value as u64))
}

/// Folds the prices of each group as they come, and keeps the order of first appearance.
fn fold<'m, K: Copy + Hash + Eq, T: Clone>(
    db: &'m Catalogue,
    key: impl Fn(Part<'m>) -> K,
    start: T,
    add: impl Fn(&mut T, i64),
) -> impl Iterator<Item = (K, T)> {
    let (mut positions, mut groups) = (HashMap::new(), Vec::new());
    db.all::<Part>().for_each(|part| {
        let position = *positions.entry(key(part)).or_insert_with(|| {
            groups.push((key(part), start.clone()));
            groups.len() - 1
        });
        add(&mut groups[position].1, part.price());
    });
    groups.into_iter()
}
