//! Prints the timing tables. An argument picks the workloads whose names contain it.

use relations_benchmarks::enrollment::{self, ByHand, Plan, University};
use relations_benchmarks::race::race;
use relations_benchmarks::{derived, hub, queries, social};

const WORKLOADS: [(&str, fn()); 5] = [
    ("derived", derived::report),
    ("enrollment", enrollments),
    ("hub", hub::report),
    ("queries", queries::report),
    ("social", social::report),
];

fn main() {
    let wanted = std::env::args().nth(1).unwrap_or_default();
    WORKLOADS.iter().filter(|(name, _)| name.contains(&wanted)).for_each(|(_, run)| run());
}

fn enrollments() {
    let plan = Plan::default();
    race(
        "Enrollments",
        &[
            ("relations", &|stopwatch| enrollment::run::<University>(&plan, stopwatch)),
            ("slotmap by hand", &|stopwatch| enrollment::run::<ByHand>(&plan, stopwatch)),
        ],
    );
}
