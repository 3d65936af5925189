//! Every timing table: `cargo bench [-- <workload> <criterion's options>]`.
//!
//! A first argument picks the workloads whose names contain it. See `settings` for shorter runs.

mod statistics;

use relations_benchmarks::report::Report;
use relations_benchmarks::workload::{self, Workload};
use relations_benchmarks::{
    acyclic, derived, editing, enrollment, everyday, grouping, hub, importing, loading, queries,
    social, sql, tagging, tree,
};

type Races = fn(&mut Report);

const WORKLOADS: [(&str, Races); 28] = [
    (enrollment::Plan::NAME, workload::report::<enrollment::Plan>),
    (tagging::Plan::NAME, workload::report::<tagging::Plan>),
    (tree::Plan::NAME, workload::report::<tree::Plan>),
    ("everyday", everyday::report),
    ("features", enrollment::features::report),
    ("layout", enrollment::features::report_layout),
    ("undo", enrollment::features::report_undo),
    ("acyclic", acyclic::report),
    ("transaction-bulk", enrollment::bulk_transaction::report),
    ("transaction-single", enrollment::single_transaction::report),
    ("hub-links", hub::report),
    ("hub-relations", enrollment::hub::report),
    ("threads", enrollment::threads::report),
    ("editing-invariants", editing::invariants::report),
    ("editing-siblings", editing::siblings::report),
    ("editing-in-place", editing::in_place::report),
    ("editing-duplicate", editing::duplicate::report),
    ("derived", derived::report),
    ("grouping", grouping::report),
    ("queries", queries::report),
    ("loading", loading::report),
    ("importing", importing::report),
    ("social", social::report),
    ("sql-commits", sql::report_commits),
    ("sql-whole", sql::report_whole),
    ("sql-migrations", sql::migrations::report),
    ("sql-watching", sql::watching::report),
    ("sql-report", sql::chinook::report),
];

fn main() {
    let mut criterion = statistics::criterion();
    let wanted = std::env::args().nth(1).filter(|it| !it.starts_with('-')).unwrap_or_default();
    let mut tables = Vec::new();
    for (name, run) in WORKLOADS.iter().filter(|(name, _)| name.contains(&wanted)) {
        let mut report = Report::default();
        run(&mut report);
        for (title, outcome) in &report.races {
            statistics::analyse(&mut criterion, &format!("{name}/{title}"), outcome);
        }
        tables.extend(report.tables);
    }
    if tables.is_empty() {
        eprintln!("Nothing ran. The workloads are {}.", WORKLOADS.map(|it| it.0).join(", "));
    }
    tables.iter().for_each(|table| println!("{table}"));
}
