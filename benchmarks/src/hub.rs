//! The cost per link of a many-to-many hub as it grows.

use std::collections::HashSet;

use fastrand::Rng;
use relations_runtime::relations;

use crate::race::{Stopwatch, medians};

relations! {
    model Network;
    entity Hub { spokes: Spoke* <- * hubs }
    entity Spoke {}
}

const SIZES: [usize; 3] = [10_000, 100_000, 1_000_000];

/// Prints nanoseconds per operation, and the ratio to a plain `HashSet` of ids, which keeps neither
/// order nor the way back but shows what the cache does to constant-time work.
pub fn report() {
    println!("\n| Hub of | Link | Test and count | Unlink |\n|---|---|---|---|");
    for size in SIZES {
        let times = medians(&[
            ("relations", &|stopwatch| ours(size, stopwatch)),
            ("HashSet", &|stopwatch| hash_set(size, stopwatch)),
        ]);
        let cells = times.iter().map(|(_, times)| {
            let [ours, set] = [0, 1].map(|side| times[side].as_secs_f64() * 1e9 / size as f64);
            format!(" {ours:.0} ns ({:.2}×) |", set / ours)
        });
        println!("| {size} |{}", cells.collect::<String>());
    }
}

/// A hub, its future spokes in random order, and the same in another.
fn objects(size: usize) -> (Network, HubId, [Vec<SpokeId>; 2]) {
    let mut db = Network::new();
    let hub = db.insert(NewHub::new());
    let spokes: Vec<SpokeId> = (0..size).map(|_| db.insert(NewSpoke::new())).collect();
    let orders = [1, 2].map(|seed| {
        let mut order = spokes.clone();
        Rng::with_seed(seed).shuffle(&mut order);
        order
    });
    (db, hub, orders)
}

fn total(spokes: &[SpokeId], mut step: impl FnMut(SpokeId) -> usize) -> u64 {
    spokes.iter().map(|&spoke| step(spoke) as u64).sum()
}

fn ours(size: usize, stopwatch: &mut Stopwatch) {
    let (mut db, hub, [first, second]) = objects(size);
    stopwatch.lap("link", || {
        total(&first, |id| db.edit(hub).unwrap().spokes_mut().add(id).unwrap().into())
    });
    stopwatch.lap("test", || {
        total(&second, |id| {
            usize::from(db.view(hub).spokes().contains(id)) + db.view(hub).spokes().count()
        })
    });
    stopwatch.lap("unlink", || {
        total(&second, |id| db.edit(hub).unwrap().spokes_mut().remove(id).unwrap().into())
    });
}

fn hash_set(size: usize, stopwatch: &mut Stopwatch) {
    let ((_, _, [first, second]), mut set) = (objects(size), HashSet::new());
    stopwatch.lap("link", || total(&first, |id| set.insert(id).into()));
    stopwatch.lap("test", || total(&second, |id| usize::from(set.contains(&id)) + set.len()));
    stopwatch.lap("unlink", || total(&second, |id| set.remove(&id).into()));
}
