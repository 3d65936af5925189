//! What the invariants depend on, directly or through cached members.

use std::collections::{BTreeMap, BTreeSet};

use super::{Cache, Dependencies};
use crate::diagnostic::{Diagnostics, error};
use crate::model::{DerivedIx, Model, Source};

/// Also refuses a `#[transient]` attribute among them.
pub fn guarded(
    model: &Model,
    found: &Dependencies,
    diagnostics: &mut Diagnostics,
) -> BTreeSet<Source> {
    let mut reads = BTreeMap::<DerivedIx, BTreeSet<Source>>::new();
    let triangles = found.triangles.iter().map(|&(point, [_, end, _])| (Source::End(end), point));
    let readers = found
        .readers
        .iter()
        .flat_map(|(&source, points)| points.iter().map(move |&point| (source, point)));
    for (source, point) in readers.chain(triangles) {
        if let Cache::Of(cached) = found.caches[found.points[point].cache] {
            reads.entry(cached).or_default().insert(source);
        }
    }
    let mut guarded = BTreeSet::new();
    for invariant in model.invariants() {
        let mut pending = vec![invariant];
        while let Some(cached) = pending.pop() {
            for &source in
                reads.get(&cached).into_iter().flatten().filter(|&&it| guarded.insert(it))
            {
                match source {
                    Source::Cached(other) => pending.push(other),
                    Source::Attribute(attribute) if model[attribute].is_transient => {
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
