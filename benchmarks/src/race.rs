//! Times several sides in turn, and insists that they give the same answers.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// Sides alternate within a round, so that a noisy moment does not favour one.
const LEAST_ROUNDS: usize = 9;
/// A quick workload gets more rounds, to find a quiet moment.
const LEAST_TIME: Duration = Duration::from_secs(2);

/// One timed step of a workload.
pub struct Lap {
    work: &'static str,
    seconds: f64,
    answer: u64,
}

/// The laps of one run of one side.
#[derive(Default)]
pub struct Stopwatch {
    laps: Vec<Lap>,
}

impl Stopwatch {
    /// Times `step`, whose answer all sides must share.
    pub fn lap(&mut self, work: &'static str, step: impl FnOnce() -> u64) {
        self.lap_each(work, 1, step);
    }

    /// The same, for a step that does something `count` times.
    pub fn lap_each(&mut self, work: &'static str, count: usize, step: impl FnOnce() -> u64) {
        let start = Instant::now();
        let answer = black_box(step());
        self.laps.push(Lap { work, seconds: start.elapsed().as_secs_f64() / count as f64, answer });
    }
}

/// A name, and a function that runs the whole workload once.
pub type Side<'a> = (&'static str, &'a dyn Fn(&mut Stopwatch));

/// For each step, its name and each side's fastest time in seconds, since noise only adds.
fn fastest(sides: &[Side<'_>]) -> Vec<(&'static str, Vec<f64>)> {
    let run = |(_, workload): &Side<'_>| {
        let mut stopwatch = Stopwatch::default();
        workload(&mut stopwatch);
        stopwatch.laps
    };
    let (start, mut rounds) = (Instant::now(), Vec::<Vec<Vec<Lap>>>::new());
    while rounds.len() < LEAST_ROUNDS || start.elapsed() < LEAST_TIME {
        rounds.push(sides.iter().map(run).collect());
    }
    let steps = rounds[0][0].iter().enumerate().map(|(step, first)| {
        let times = sides.iter().enumerate().map(|(side, (name, _))| {
            let laps = || rounds.iter().map(|round| &round[side][step]);
            assert!(
                laps().all(|lap| lap.answer == first.answer),
                "{name} disagrees on {}",
                first.work
            );
            laps().map(|lap| lap.seconds).fold(f64::INFINITY, f64::min)
        });
        (first.work, times.collect())
    });
    steps.collect()
}

/// Prints a Markdown table of times, with how many times faster the first side is than each other.
pub fn race(title: &str, sides: &[Side<'_>]) {
    let names: Vec<&str> = sides.iter().map(|(name, _)| *name).collect();
    println!("\n| {title} | {} |\n|---{}|", names.join(" | "), "|---".repeat(sides.len()));
    for (work, times) in fastest(sides) {
        let show = Duration::from_secs_f64;
        let peers = times[1..]
            .iter()
            .map(|&time| format!(" {:.1?} ({:.2}×) |", show(time), time / times[0]));
        println!("| {work} | {:.1?} |{}", show(times[0]), peers.collect::<String>());
    }
}

/// Prints our nanoseconds at three sizes, each with how many times faster that is than the peer.
/// `prepare` gives the two sides for a size.
pub fn scaling<A: Fn(&mut Stopwatch), B: Fn(&mut Stopwatch)>(
    title: &str,
    peer: &'static str,
    prepare: impl Fn(usize) -> (A, B),
) {
    for (row, size) in [10_000, 100_000, 1_000_000].into_iter().enumerate() {
        let (ours, theirs) = prepare(size);
        let steps = fastest(&[("relations", &ours), (peer, &theirs)]);
        if row == 0 {
            let names: Vec<&str> = steps.iter().map(|(work, _)| *work).collect();
            println!(
                "\nAgainst {peer}:\n\n| {title} | {} |\n|---{}|",
                names.join(" | "),
                "|---".repeat(names.len())
            );
        }
        let cells = steps
            .iter()
            .map(|(_, times)| format!(" {:.0} ns ({:.2}×) |", times[0] * 1e9, times[1] / times[0]));
        println!("| {size} |{}", cells.collect::<String>());
    }
}
