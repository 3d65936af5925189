//! Times several sides in turn, and insists that they give the same answers.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// Sides alternate within a round, so that a noisy moment does not favour one.
const ROUNDS: usize = 9;

/// One timed step of a workload.
pub struct Lap {
    work: &'static str,
    time: Duration,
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
        let start = Instant::now();
        let answer = black_box(step());
        self.laps.push(Lap { work, time: start.elapsed(), answer });
    }
}

/// A name, and a function that runs the whole workload once.
pub type Side<'a> = (&'static str, &'a dyn Fn(&mut Stopwatch));

/// For each step, its name and each side's median time.
pub fn medians(sides: &[Side<'_>]) -> Vec<(&'static str, Vec<Duration>)> {
    let run = |(_, workload): &Side<'_>| {
        let mut stopwatch = Stopwatch::default();
        workload(&mut stopwatch);
        stopwatch.laps
    };
    let rounds: Vec<Vec<Vec<Lap>>> = (0..ROUNDS).map(|_| sides.iter().map(run).collect()).collect();
    let steps = rounds[0][0].iter().enumerate().map(|(step, first)| {
        let times = sides.iter().enumerate().map(|(side, (name, _))| {
            let laps = || rounds.iter().map(|round| &round[side][step]);
            assert!(
                laps().all(|lap| lap.answer == first.answer),
                "{name} disagrees on {}",
                first.work
            );
            let mut times: Vec<Duration> = laps().map(|lap| lap.time).collect();
            times.sort();
            times[ROUNDS / 2]
        });
        (first.work, times.collect())
    });
    steps.collect()
}

/// Prints a Markdown table of times, with how many times faster the first side is than each other.
pub fn race(title: &str, sides: &[Side<'_>]) {
    let names: Vec<&str> = sides.iter().map(|(name, _)| *name).collect();
    println!("\n| {title} | {} |\n|---{}|", names.join(" | "), "|---".repeat(sides.len()));
    for (work, times) in medians(sides) {
        let ours = times[0].as_secs_f64();
        let peers = times[1..]
            .iter()
            .map(|time| format!(" {time:.1?} ({:.2}×) |", time.as_secs_f64() / ours));
        println!("| {work} | {:.1?} |{}", times[0], peers.collect::<String>());
    }
}
