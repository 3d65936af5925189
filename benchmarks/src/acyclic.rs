//! Building a graph that must stay acyclic, against petgraph's `Acyclic`.

use fastrand::Rng;
use petgraph::acyclic::Acyclic;
use petgraph::data::Build;
use petgraph::graph::DiGraph;
use relations_runtime::relations;

use crate::race::Rounds;
use crate::report::Report;
use crate::settings;
use crate::stopwatch::Stopwatch;
use crate::workload::{OURS, PETGRAPH, scaled};

relations! {
    model Project;
    entity Task { #[acyclic] after: Task* <- * before }
}

/// The name of a step, and the links to try in it. None is tried twice.
type Shape = (&'static str, Vec<(usize, usize)>);

/// Reports the time to add every link, and how many times faster that is than the peer.
pub fn report(report: &mut Report) {
    let tasks = scaled(10_000, settings::divisor());
    let shapes = &shapes(tasks);
    report.race(
        &format!("{tasks} tasks"),
        Rounds::FEW,
        &[(OURS, &|it| ours(tasks, shapes, it)), (PETGRAPH, &|it| petgraph(tasks, shapes, it))],
    );
}

fn shapes(tasks: usize) -> [Shape; 4] {
    let ladder: Vec<_> =
        [1, 2].into_iter().flat_map(|gap| (gap..tasks).map(move |to| (to - gap, to))).collect();
    let mut rng = Rng::with_seed(1);
    let mut random: Vec<_> =
        (0..tasks * 3).map(|_| (rng.usize(..tasks), rng.usize(..tasks))).collect();
    random.sort_unstable();
    random.dedup();
    rng.shuffle(&mut random);
    let (mut names, mut shuffled): (Vec<_>, _) = ((0..tasks).collect(), ladder.clone());
    rng.shuffle(&mut names);
    rng.shuffle(&mut shuffled);
    [
        ("Diamonds, in the order of the tasks", ladder.clone()),
        ("Diamonds, against it", ladder.iter().map(|&(from, to)| (to, from)).collect()),
        ("Diamonds, in no order", shuffled.iter().map(|&(a, b)| (names[a], names[b])).collect()),
        ("Random links, some refused", random),
    ]
}

fn ours(tasks: usize, shapes: &[Shape], stopwatch: &mut Stopwatch) {
    for (step, links) in shapes {
        let mut db = Project::new();
        let ids: Vec<_> = (0..tasks).map(|_| db.insert(NewTask::new())).collect();
        let mut add = |from: usize, to: usize| {
            db.edit(ids[from]).is_ok_and(|mut it| it.after_mut().add(ids[to]).is_ok())
        };
        stopwatch.lap(step, || links.iter().filter(|&&(from, to)| add(from, to)).count() as u64);
    }
}

fn petgraph(tasks: usize, shapes: &[Shape], stopwatch: &mut Stopwatch) {
    for (step, links) in shapes {
        let mut graph = Acyclic::<DiGraph<(), ()>>::new();
        let ids: Vec<_> = (0..tasks).map(|_| graph.add_node(())).collect();
        let mut add = |from: usize, to: usize| graph.try_add_edge(ids[from], ids[to], ()).is_ok();
        stopwatch.lap(step, || links.iter().filter(|&&(from, to)| add(from, to)).count() as u64);
    }
}
