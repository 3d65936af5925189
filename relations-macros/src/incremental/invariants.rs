//! Finds all that the invariants depend on, directly or through cached members.
//!
//! With `#[invariant] is_solvent: bool = balance >= 0`, setting `balance` can fail, so its setter
//! must return a `Result`. The answer is read from the finished dependency graph.

use std::collections::{BTreeMap, BTreeSet};

use super::{Cache, Dependencies, DependencyEdge};
use crate::check::Group;
use crate::diagnostic::{Diagnostics, error};
use crate::model::{Dependency, DerivedIx, Member, Model};
use crate::multiplicity::Multiplicity;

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

/// Returns the invariants whose cells an update can leave alone, as long as they still hold.
///
/// The value of a `bool` that holds is always the same. But nothing else may wait for the cell to
/// be emptied or filled: no cache or index that reads it, and no look-up, whose matches the runtime
/// learns when the cell is filled.
pub fn checked_directly(
    model: &Model,
    found: &Dependencies,
    groups: &[Group],
) -> BTreeSet<DerivedIx> {
    let mut direct: BTreeSet<_> = model.invariants().collect();
    direct.retain(|&invariant| {
        model.member_signature(Member::Derived(invariant)).multiplicity == Multiplicity::One
            && !found.readers_by_kind.contains_key(&invariant)
            && model.keys_with(Member::Derived(invariant)).next().is_none()
    });
    for node in &found.nodes {
        if let Cache::Of(cached) = found.caches[node.cache]
            && node.edges.iter().any(|edge| matches!(edge, DependencyEdge::Match { .. }))
        {
            direct.remove(&cached);
        }
    }
    for group in groups.iter().filter(|group| group.recursion.is_some()) {
        group.members.iter().for_each(|member| _ = direct.remove(member));
    }
    direct
}
