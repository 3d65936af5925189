//! Six everyday updates, against slotmaps by hand with the same rules and caches.
//!
//! At 10,000 objects everything is in the processor's caches, so this shows our instructions.

mod by_hand;
mod ours;

use std::hint::black_box;

use fastrand::Rng;

use crate::race::Rounds;
use crate::report::Report;
use crate::stopwatch::Stopwatch;
use crate::workload::BY_HAND;

const UPDATES: usize = 200_000;
/// Each customer has this many orders, each order as many lines, and each squad as many units.
const CHILDREN: usize = 5;
const STAYS_PER_ROOM: usize = 10;

/// The updates, by the positions of their objects. Each returns what the sides must agree on.
trait World {
    /// A model with this many lines, stays and units.
    fn new(size: usize) -> Self;
    fn advance(&mut self, unit: usize) -> f32;
    fn transfer(&mut self, unit: usize, squad: usize);
    fn replace(&mut self, unit: usize, squad: usize);
    /// A stay must end after it starts.
    fn set_end(&mut self, stay: usize, end: i64) -> bool;
    /// A stay's guests must fit its room.
    fn set_guests(&mut self, stay: usize, guests: i64) -> bool;
    /// Returns what the line's customer owes then.
    fn set_price(&mut self, line: usize, price: i64) -> i64;
    /// The positions of each squad's units, one squad after another.
    fn positions(&self) -> Vec<f32>;
}

fn measure(stopwatch: &mut Stopwatch, step: &'static str, mut update: impl FnMut(&mut Rng) -> i64) {
    let mut rng = Rng::with_seed(11);
    stopwatch.lap_each(step, UPDATES, || {
        (0..UPDATES).fold(0, |sum: u64, _| sum.wrapping_add(black_box(update(&mut rng)) as u64))
    });
}

fn run<W: World>(size: usize, stopwatch: &mut Stopwatch) {
    let (mut world, squads) = (W::new(size), size / CHILDREN);
    let world = black_box(&mut world);
    measure(stopwatch, "Set an attribute", |rng| world.advance(rng.usize(..size)) as i64);
    measure(stopwatch, "Move an object to another parent", |rng| {
        world.transfer(rng.usize(..size), rng.usize(..squads));
        0
    });
    measure(stopwatch, "Remove an object and insert one", |rng| {
        world.replace(rng.usize(..size), rng.usize(..squads));
        0
    });
    measure(stopwatch, "Set under an invariant on the object itself", |rng| {
        world.set_end(rng.usize(..size), rng.i64(1..21)).into()
    });
    measure(stopwatch, "Set under an invariant that reads through a link", |rng| {
        world.set_guests(rng.usize(..size), rng.i64(1..5)).into()
    });
    measure(stopwatch, "Set, then read a cached sum of cached sums", |rng| {
        world.set_price(rng.usize(..size), rng.i64(0..99))
    });
    (0..size).for_each(|unit| _ = world.advance(unit * unit % size));
    stopwatch.answer(world.positions().into_iter().map(f32::to_bits));
    stopwatch.answer([world.set_end(0, 0), world.set_guests(0, 5)]);
}

/// Reports nanoseconds for each update.
pub fn report(report: &mut Report) {
    report.scaling("Everyday updates", BY_HAND, Rounds::USUAL, |size| {
        (
            move |it: &mut Stopwatch| run::<ours::Ours>(size, it),
            move |it: &mut Stopwatch| run::<by_hand::ByHand>(size, it),
        )
    });
}
