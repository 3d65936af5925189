//! Derived members must not depend on themselves. Nothing here recurses on their number.

use std::collections::{BTreeMap, VecDeque};

use super::Typed;
use crate::diagnostic::{Diagnostics, Place, error};
use crate::model::{DerivedIx, Model};

/// For each derived member, those it reads and where.
type Reads = Vec<Vec<(DerivedIx, Place)>>;

/// Reports each cycle and drops the bodies in it. Returns the members, each after those it reads.
pub fn check(
    model: &Model,
    bodies: &mut [Option<Typed>],
    diagnostics: &mut Diagnostics,
) -> Vec<DerivedIx> {
    let reads_of = |body: &Option<Typed>| {
        body.iter()
            .flat_map(Typed::nodes)
            .filter_map(|node| Some((node.reads()?, node.place)))
            .collect()
    };
    let reads: Reads = bodies.iter().map(reads_of).collect();
    let components = components(&reads);
    let mut as_declared: Vec<_> = components.iter().collect();
    as_declared.sort();
    for component in as_declared {
        if let Some((cycle, place)) = shortest_cycle(component, &reads) {
            let names: Vec<String> =
                cycle.iter().map(|&member| format!("`{}`", model.qualified_name(member))).collect();
            let message = format!("{} depends on itself: {}", names[0], names.join(" → "));
            let help = "break the cycle, or write one of these as a Rust block, `= { … }`, that ends by its own logic";
            diagnostics.push(error(place, message).help(help));
            component.iter().for_each(|member| bodies[member.0] = None);
        }
    }
    components.concat()
}

/// The strongly connected components, each sorted and after those it reads (Kosaraju).
fn components(reads: &Reads) -> Vec<Vec<DerivedIx>> {
    let mut readers = vec![Vec::new(); reads.len()];
    for (reader, read) in reads.iter().enumerate() {
        read.iter().for_each(|(read, _)| readers[read.0].push(reader));
    }
    let forward: Vec<Vec<usize>> =
        reads.iter().map(|read| read.iter().map(|(read, _)| read.0).collect()).collect();

    let mut seen = vec![false; reads.len()];
    let finished: Vec<usize> =
        (0..reads.len()).flat_map(|start| post_order(start, &readers, &mut seen)).collect();
    seen.fill(false);
    let components = finished.into_iter().rev().map(|start| {
        let mut component: Vec<DerivedIx> =
            post_order(start, &forward, &mut seen).into_iter().map(DerivedIx).collect();
        component.sort();
        component
    });
    components.filter(|component| !component.is_empty()).collect()
}

fn post_order(start: usize, edges: &[Vec<usize>], seen: &mut [bool]) -> Vec<usize> {
    let (mut order, mut stack) = (Vec::new(), Vec::new());
    let mut next = Some(start);
    loop {
        if let Some(node) = next.filter(|&node| !std::mem::replace(&mut seen[node], true)) {
            stack.push((node, edges[node].iter()));
        }
        let Some((node, rest)) = stack.last_mut() else { return order };
        next = rest.next().copied();
        if next.is_none() {
            order.push(*node);
            stack.pop();
        }
    }
}

/// From the component's first member back to it, with the place of the first read.
fn shortest_cycle(component: &[DerivedIx], reads: &Reads) -> Option<(Vec<DerivedIx>, Place)> {
    let start = component[0];
    let mut reached_from = BTreeMap::new();
    let mut queue = VecDeque::from([start]);
    while let Some(reader) = queue.pop_front() {
        for &(read, place) in
            reads[reader.0].iter().filter(|(read, _)| component.binary_search(read).is_ok())
        {
            reached_from.entry(read).or_insert_with(|| {
                queue.push_back(read);
                (reader, place)
            });
        }
    }
    let mut cycle = vec![start];
    loop {
        let &(reader, place) = reached_from.get(cycle.last()?)?;
        cycle.push(reader);
        if reader == start {
            cycle.reverse();
            return Some((cycle, place));
        }
    }
}
