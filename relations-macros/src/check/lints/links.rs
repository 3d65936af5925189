//! The lints on links: an `#[acyclic]` that has no effect, and two one-way links that were probably
//! meant as the two ends of one.

use std::collections::BTreeMap;

use crate::diagnostic::{Diagnostic, Diagnostics, error};
use crate::model::{EndIx, EndKind, Member, Model, Name, OnDelete, Shape, TypeIx};
use crate::syntax::unraw;

/// Pairs of names that suggest that two links within one type are each other's inverse.
const OPPOSITES: [[&str; 2]; 5] = [
    ["children", "parent"],
    ["children", "parents"],
    ["next", "prev"],
    ["next", "previous"],
    ["predecessors", "successors"],
];

pub fn check(model: &Model, diagnostics: &mut Diagnostics) {
    let mut one_way: BTreeMap<(TypeIx, TypeIx), Vec<EndIx>> = BTreeMap::new();
    for end in model.end_indexes().filter(|&end| model[end].kind.is_declared()) {
        // In a model type the marker may still matter, because a model can map both types of the
        // link to one.
        if model[end].shape == Shape::Acyclic && !model[end].can_cycle && !model.is_model_type {
            diagnostics.push(needless_acyclic(model, end));
        }
        if model.opposite(end).name.is_hidden() && !model[model.target(end)].is_partial {
            one_way.entry((model[end].owner, model.target(end))).or_default().push(end);
        }
    }
    for (&(from, to), forward) in &one_way {
        let Some(backward) = one_way.get(&(to, from)) else { continue };
        let are_alone = forward.len() == 1 && backward.len() == 1;
        for (&a, &b) in forward.iter().flat_map(|a| backward.iter().map(move |b| (a, b))) {
            if a < b && look_like_one_link(model, [a, b], are_alone) {
                diagnostics.push(unrelated_links(model, a, b));
            }
        }
    }
}

fn needless_acyclic(model: &Model, end: EndIx) -> Diagnostic {
    let (name, owner, target) =
        (&model[end].name, &model[model[end].owner].name, &model[model.target(end)].name);
    let message = format!(
        "`#[acyclic]` has no effect: `{name}` leads from `{owner}` to `{target}`, so it cannot form a cycle by itself"
    );
    let help = match model[end].kind {
        EndKind::Role => format!(
            "to forbid cycles among the players, move it to a shortcut: `#[acyclic] {name}.some_name <-> other_role.other_name`"
        ),
        _ => "remove it; it forbids only cycles of this one link".to_owned(),
    };
    error(model[end].place, message).help(help)
}

/// Whether two one-way links in opposite directions were probably meant as one. `are_alone` says
/// that there is no other such link between their types.
fn look_like_one_link(model: &Model, ends: [EndIx; 2], are_alone: bool) -> bool {
    if ends.into_iter().all(|end| must_stay(model, end)) {
        return false;
    }
    if model[ends[0]].owner == model[ends[1]].owner {
        let mut names = ends.map(|end| model[end].name.text.as_str());
        names.sort_unstable();
        return OPPOSITES.contains(&names);
    }
    let is_named_after_target = |end: EndIx| {
        let (target, link) = (unraw(&model[model.target(end)].name), &model[end]);
        Name::implied_from(&target, link.bounds.is_many(), link.name.span).text == link.name.text
    };
    ends.into_iter().all(is_named_after_target)
        || are_alone && ends.into_iter().any(|end| model[end].bounds.is_many())
}

/// Whether the end has a property that an inverse cannot be declared with, so that it could not be
/// replaced by one.
fn must_stay(model: &Model, end: EndIx) -> bool {
    model[end].kind == EndKind::Role
        || model[end].shape != Shape::Plain
        || model[end].on_delete == OnDelete::Cascade
        || model.is_keyed(Member::End(end))
}

fn unrelated_links(model: &Model, a: EndIx, b: EndIx) -> Diagnostic {
    let (kept, dropped) = if must_stay(model, a) { (a, b) } else { (b, a) };
    let path = |end: EndIx| format!("`{}::{}`", model[model[end].owner].name, model[end].name);
    let message = format!(
        "{} and {} are two unrelated links, so changing one leaves the other as it is",
        path(a),
        path(b)
    );
    error(model[kept].place, message)
        .note("if they are meant to be two, name the way back of either with `<-`")
        .help(format!(
            "for one link, remove {} and write `{} <- {} {}`",
            path(dropped),
            model.declaration_here(Member::End(kept)),
            model[dropped].bounds,
            model[dropped].name
        ))
}
