//! Prints the heap bytes that each side asks for and holds once its model is built. With the
//! argument `sql`, it prints instead the most that opening and migrating a database take at a time.

use relations_benchmarks::markdown::{Table, ratio};
use relations_benchmarks::sql::migrations;
use relations_benchmarks::workload::{BY_HAND, Entrant, OURS, Workload};
use relations_benchmarks::{enrollment, tagging, tree};

fn main() {
    if std::env::args().nth(1).is_some_and(|it| it == "sql") {
        return print_migrations();
    }
    let sides = enrollment::Plan::ENTRANTS.iter().map(|it| it.name.to_owned());
    let mut table = Table::new("Memory", sides.chain([format!("{OURS} at 1/10 (full to that)")]));
    add_row::<enrollment::Plan>(&mut table);
    add_row::<tagging::Plan>(&mut table);
    add_row::<tree::Plan>(&mut table);
    println!("{table}");

    let (plan, mut table) = (enrollment::Plan::new(1), Table::new("Enrollments", [OURS, BY_HAND]));
    for (title, sides) in enrollment::features::MODELS {
        let [ours, theirs] = sides.map(|side| megabytes(&side, &plan));
        table.row(
            title,
            [format!("{ours:.1} MB"), format!("{theirs:.1} MB ({})", ratio(theirs, ours))],
        );
    }
    println!("{table}");
}

fn print_migrations() {
    let mut table = Table::new("Peak memory", migrations::WAYS.map(|it| it.0));
    let peak = |open: &dyn Fn()| allocation_counter::measure(open).bytes_max as f64 / 1e6;
    for (engine, peaks) in migrations::measure_each(peak) {
        table.row(engine, peaks.map(|it| format!("{it:.0} MB ({})", ratio(it, peaks[0]))));
    }
    println!("{table}");
}

/// Every workload lists the same sides in the same order. A ratio above 1 means that we take less.
fn add_row<W: Workload>(table: &mut Table) {
    let plan = W::new(1);
    let ours = megabytes(&W::ENTRANTS[0], &plan);
    let tenth = megabytes(&W::ENTRANTS[0], &W::new(10));
    let mut cells = vec![format!("{ours:.1} MB")];
    for peer in &W::ENTRANTS[1..] {
        let theirs = megabytes(peer, &plan);
        cells.push(format!("{theirs:.1} MB ({})", ratio(theirs, ours)));
    }
    cells.push(format!("{tenth:.1} MB ({})", ratio(ours, tenth)));
    table.row(W::NAME, cells);
}

fn megabytes<W>(entrant: &Entrant<W>, plan: &W) -> f64 {
    let mut model = None;
    let counted = allocation_counter::measure(|| model = Some((entrant.build)(plan)));
    counted.bytes_current as f64 / 1e6
}
