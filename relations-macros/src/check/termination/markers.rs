//! Finds an `#[acyclic]` marker that would make a refused recursion end, for the error to propose.
//!
//! It tries each link, shortcut and derived member as if it were marked. If none will do, it
//! proposes a new member that follows the recursion's own walks. Each proposal has passed the test
//! that the marked model would have to pass.

use std::collections::BTreeMap;

use super::automaton::{self, PathAnalysis};
use super::domain::Domain;
use super::state_assignment::{Read, StateAssignment};
use super::walk_set::WalkSet;
use crate::model::{AcyclicPath, DerivedIx, EndIx, Member, Model, Shape, ShortcutIx, TypeIx};

/// The search takes time cubic in the reads of a group, so it is skipped for a group with more than
/// this.
const MAX_READS: usize = 32;

/// The help that says what to mark so that these reads end, if anything would do.
pub fn suggest_marker(analysis: &PathAnalysis<'_>, reads: &[Read]) -> Option<String> {
    if reads.len() > MAX_READS {
        return None;
    }
    let model = analysis.walk_sets.model;
    let works = |path: AcyclicPath| StateAssignment::find(model, &path, reads).is_some();
    let links = model
        .end_indexes()
        .filter(|&end| model[end].kind.is_declared() && model[end].shape == Shape::Plain);
    let mut members =
        links.map(Member::End).chain(model.shortcut_indexes().map(Member::Shortcut)).chain(
            model
                .derived_indexes()
                .filter(|&it| !model[it].is_function && model[it].owner.is_some())
                .map(Member::Derived),
        );
    if let Some(member) = members.find(|&member| analysis.of(member).is_ok_and(works)) {
        return Some(marking(model, member));
    }
    reads.iter().find_map(|&(member, ..)| {
        let (owner, cycles) = (model[member].owner?, cycles_from(member, reads).0?);
        let plain = cycles.iter().map(|walk| {
            walk.ends
                .iter()
                .fold(WalkSet::this(), |walk, &end| walk.then(&WalkSet::along(model, end)))
        });
        let plain = plain.fold(WalkSet::NOWHERE, |all, walk| all.or(&walk)).0?;
        let spelled: Vec<String> =
            plain.iter().map(|walk| spell(model, owner, &walk.ends)).collect();
        let (ty, union) = (&model[owner].name, spelled.join(" | "));
        automaton::build(model, String::new(), owner, &plain)
            .is_ok_and(works)
            .then(|| format!("add `#[acyclic] depends_on: {ty}* = {union}` to `{ty}`"))
    })
}

/// The help that says how to mark `member`.
fn marking(model: &Model, member: Member) -> String {
    let Member::Shortcut(shortcut) = member else {
        let owner = &model[model.member_owner(member)].name;
        return format!("put `#[acyclic]` on `{}` in `{owner}`", model.member_name(member));
    };
    let (from, to) = (model.opposite(model[shortcut].inverse), model.far_role(shortcut));
    let is_back = |&other: &ShortcutIx| {
        model[other].inverse == model[to].opposite
            && model.far_role(other) == model[model[shortcut].inverse].opposite
    };
    let back = model.shortcut_indexes().find(is_back).map_or("…", |it| &model[it].name.text);
    format!(
        "put `#[acyclic]` on the shortcut in `{}`: `#[acyclic] {}.{} <-> {}.{back}`",
        model[from.owner].name, from.name, model[shortcut].name, model[to].name
    )
}

/// The walks that the reads take from a member until they come back to it.
fn cycles_from(start: DerivedIx, reads: &[Read]) -> WalkSet {
    let (mut cycles, mut frontier) = (WalkSet::NOWHERE, BTreeMap::from([(start, WalkSet::this())]));
    // A cycle with more steps than there are reads must repeat one, so the search can stop there.
    for _ in reads {
        let mut next = BTreeMap::new();
        for (reader, read, walks) in reads {
            if let Some(before) = frontier.get(reader) {
                let known = next.remove(read).unwrap_or(WalkSet::NOWHERE);
                next.insert(*read, known.or(&before.clone().then(walks)));
            }
        }
        cycles = cycles.or(&next.remove(&start).unwrap_or(WalkSet::NOWHERE));
        frontier = next;
    }
    cycles
}

/// The ends as an expression that leads from `owner` to `owner`.
fn spell(model: &Model, owner: TypeIx, ends: &[EndIx]) -> String {
    let wanted = ends.iter().skip(1).map(|&end| model[end].owner).chain([owner]);
    ends.iter().zip(wanted).fold(String::new(), |before, (&end, wanted)| {
        let path =
            format!("{before}{}{}", if before.is_empty() { "" } else { "." }, model[end].name);
        if model.is_a(model.target(end), wanted) {
            path
        } else {
            format!("({path} as {})", model[wanted].name)
        }
    })
}
