//! A model type, and functions that work on any model that has it. The `graphs` program, which is
//! another crate, runs them on two models.

use std::collections::HashSet;

use relations_runtime::{Error, relations};

relations! {
    /// Named nodes, and directed edges between them.
    pub trait Graph;

    entity Node { name: String }
    relation Edge { source: Node <- * outgoing, target: Node <- * incoming }
}

/// Removes the nodes that `start` does not lead to, all or none, and returns their names.
///
/// # Errors
/// A rule of the model itself forbids a removal.
pub fn prune<G: Graph>(graph: &mut G, start: NodeId<G>) -> Result<Vec<String>, Error> {
    let mut reached = HashSet::from([graph.view(start)]);
    let mut pending = vec![graph.view(start)];
    while let Some(node) = pending.pop() {
        pending.extend(node.targets().filter(|&next| reached.insert(next)));
    }
    let strays = graph.all::<Node<G>>().filter(|node| !reached.contains(node));
    let (ids, names): (Vec<_>, Vec<_>) =
        strays.map(|node| (node.id(), node.name().to_owned())).unzip();
    graph.transaction(|tx| ids.into_iter().try_for_each(|id| tx.remove(id).map(drop)))?;
    Ok(names)
}

/// Every edge, as `a → b`.
pub fn edges<G: Graph>(graph: &G) -> String {
    let edges = graph
        .all::<Edge<G>>()
        .map(|edge| format!("{} → {}", edge.source().name(), edge.target().name()));
    edges.collect::<Vec<_>>().join(", ")
}
