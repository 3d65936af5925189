//! Prints the heap bytes that each side holds once the enrollments are built.

use relations_benchmarks::enrollment::{Built, ByHand, Campus, Plan, University};

fn megabytes<C: Campus>(plan: &Plan) -> f64 {
    let mut campus = None;
    let counted = allocation_counter::measure(|| campus = Some(Built::<C>::new(plan).campus));
    counted.bytes_current as f64 / 1e6
}

fn main() {
    let plan = Plan::default();
    let (ours, by_hand) = (megabytes::<University>(&plan), megabytes::<ByHand>(&plan));
    println!(
        "relations {ours:.0} MB, slotmap by hand {by_hand:.0} MB, ratio {:.2}",
        ours / by_hand
    );
}
