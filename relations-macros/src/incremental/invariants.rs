//! Finds all that the invariants depend on, directly or through cached members.
//!
//! With `#[invariant] is_solvent: bool = balance >= 0`, setting `balance` can fail, so its setter
//! must return a `Result`. The answer is read from the finished dependency graph.

use std::collections::{BTreeMap, BTreeSet};

use super::{Cache, Dependencies};
use crate::diagnostic::{Diagnostics, error};
use crate::model::{Dependency, DerivedIx, Model};

/// Returns all that some invariant depends on, and reports any `#[transient]` attribute among that.
pub fn guarded(
    model: &Model,
    found: &Dependencies,
    diagnostics: &mut Diagnostics,
) -> BTreeSet<Dependency> {
    let mut reads = BTreeMap::<DerivedIx, BTreeSet<Dependency>>::new();
    let triangles = found.triangles.iter().map(|&(node, [_, end, _])| (Dependency::End(end), node));
    let readers = found
        .readers
        .iter()
        .flat_map(|(&dependency, nodes)| nodes.iter().map(move |&node| (dependency, node)));
    for (dependency, node) in readers.chain(triangles) {
        if let Cache::Of(cached) = found.caches[found.nodes[node].cache] {
            reads.entry(cached).or_default().insert(dependency);
        }
    }
    let mut guarded = BTreeSet::new();
    for invariant in model.invariants() {
        let mut pending = vec![invariant];
        while let Some(cached) = pending.pop() {
            for &dependency in
                reads.get(&cached).into_iter().flatten().filter(|&&it| guarded.insert(it))
            {
                match dependency {
                    Dependency::Cached(other) => pending.push(other),
                    Dependency::Attribute(attribute) if model[attribute].is_transient => {
                        let name = &model[invariant].name;
                        let message = format!(
                            "the invariant `{name}` reads `{}`, which is `#[transient]`",
                            model[attribute].name
                        );
                        diagnostics.push(error(name.span, message).help(
                            "an undo or a load could then break it; remove one of the markers",
                        ));
                    }
                    _ => {}
                }
            }
        }
    }
    guarded
}
