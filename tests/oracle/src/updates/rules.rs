//! Random invariants, as data. Both the build script and the tests read this file.

use fastrand::Rng;

use super::spec::Spec;

#[derive(Clone)]
pub struct Rule {
    pub owner: usize,
    /// The type whose objects the path starts from, unless it starts from `this`.
    pub all_of: Option<usize>,
    pub path: Vec<usize>,
    /// The type that the path comes to, whose attribute is read.
    pub last: usize,
    pub measure: Measure,
    /// The measure must not be this.
    pub forbidden: i64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    Sum,
    Count,
    /// The first value, which may not be there.
    First,
}

pub fn random(spec: &Spec, seed: u64) -> Vec<Rule> {
    let mut rng = Rng::with_seed(seed);
    (0..3).map(|_| rule(spec, &mut rng)).collect()
}

fn rule(spec: &Spec, rng: &mut Rng) -> Rule {
    let owner = rng.usize(..spec.types.len());
    let all_of = (rng.u8(..6) == 0).then(|| rng.usize(..spec.types.len()));
    let (mut path, mut last) = (Vec::new(), all_of.unwrap_or(owner));
    for _ in 0..rng.usize(usize::from(all_of.is_none())..4) {
        if let Some(end) = rng.choice(spec.ends_of(last).collect::<Vec<_>>()) {
            path.push(end);
            last = spec.target(end);
        }
    }
    let is_many = all_of.is_some() || path.iter().any(|&end| !spec.is_to_one(end));
    let (measure, forbidden) = match rng.u8(..3) {
        0 if is_many => (Measure::Sum, rng.i64(3..8)),
        1 if is_many => (Measure::Count, rng.i64(2..5) + if all_of.is_some() { 4 } else { 0 }),
        // The oracle does not know the order of `all`.
        _ if all_of.is_some() => (Measure::Sum, rng.i64(3..20)),
        _ => (Measure::First, rng.i64(0..6)),
    };
    Rule { owner, all_of, path, last, measure, forbidden }
}
