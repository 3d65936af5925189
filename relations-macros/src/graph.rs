//! Reachability and cycles in a directed graph whose nodes are numbered from 0.
//!
//! Nothing here is recursive, since a chain of thousands of declarations would overflow the stack.

use std::collections::{BTreeMap, VecDeque};

/// For each node, the nodes that its edges lead to.
pub type Edges = [Vec<usize>];

/// The strongly connected components, found by Kosaraju's algorithm. Each is sorted, and comes
/// after those that it leads to. For the edges `0 → 1`, `1 → 0` and `1 → 2`, they are `[2]` and
/// `[0, 1]`.
pub fn components(edges: &Edges) -> Vec<Vec<usize>> {
    let mut reversed = vec![Vec::new(); edges.len()];
    for (from, targets) in edges.iter().enumerate() {
        targets.iter().for_each(|&to| reversed[to].push(from));
    }
    let mut seen = vec![false; edges.len()];
    let finished: Vec<usize> =
        (0..edges.len()).flat_map(|start| post_order(start, &reversed, &mut seen)).collect();
    seen.fill(false);
    let components = finished.into_iter().rev().map(|start| {
        let mut component = post_order(start, edges, &mut seen);
        component.sort_unstable();
        component
    });
    components.filter(|component| !component.is_empty()).collect()
}

/// For each node, whether it is one of `starts` or can be reached from one.
pub fn reachable(starts: impl Iterator<Item = usize>, edges: &Edges) -> Vec<bool> {
    let (mut pending, mut seen) = (Vec::from_iter(starts), vec![false; edges.len()]);
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut seen[node], true) {
            pending.extend(&edges[node]);
        }
    }
    seen
}

/// The unseen nodes that a depth-first search from `start` reaches, in the order in which it leaves
/// them.
fn post_order(start: usize, edges: &Edges, seen: &mut [bool]) -> Vec<usize> {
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

/// A shortest cycle within a component that starts with the edge `from → to`. It lists `from` at
/// both ends.
pub fn cycle_through(from: usize, to: usize, component: &[usize], edges: &Edges) -> Vec<usize> {
    let back = if from == to { Some(vec![to]) } else { shortest_path(to, from, component, edges) };
    [from].into_iter().chain(back.into_iter().flatten()).collect()
}

/// A shortest path of at least one edge from `start` to `goal`, with both of them. It stays within
/// `component`, which must be sorted.
pub fn shortest_path(
    start: usize,
    goal: usize,
    component: &[usize],
    edges: &Edges,
) -> Option<Vec<usize>> {
    let mut reached_from = BTreeMap::new();
    let mut queue = VecDeque::from([start]);
    while let Some(from) = queue.pop_front() {
        for &to in edges[from].iter().filter(|to| component.binary_search(to).is_ok()) {
            reached_from.entry(to).or_insert_with(|| {
                queue.push_back(to);
                from
            });
        }
    }
    let mut path = vec![goal];
    while path.len() == 1 || path.last() != Some(&start) {
        path.push(*reached_from.get(path.last()?)?);
    }
    path.reverse();
    Some(path)
}
