//! Rejects `#[owns]` and `#[acyclic]` links that could never be made or never be satisfied.

use crate::diagnostic::{Diagnostics, Result, error};
use crate::model::{EndIx, Model, Shape};

pub fn check(model: &Model, diagnostics: &mut Diagnostics) {
    let required = || model.end_indexes().filter(|&end| model[end].bounds.is_required());
    for end in required().filter(|&end| model[end].shape == Shape::OwnedBy) {
        diagnostics.report(sole_owner(model, end));
    }
    for shape in [Shape::Owns, Shape::OwnedBy] {
        diagnostics.report(chains_end(
            model,
            &required().filter(|&end| model[end].shape == shape).collect::<Vec<_>>(),
        ));
    }
    for end in required().filter(|&end| model[end].shape == Shape::Acyclic) {
        diagnostics.report(chains_end(model, &[end]));
    }
}

/// An object has one owner at most. So if it must be owned through one end, no other owning end can
/// hold it.
fn sole_owner(model: &Model, required: EndIx) -> Result<()> {
    let owned = model[required].owner;
    // The other end is refused even if it can also hold other types, since it could never hold this
    // one.
    let Some(competing) = model.owner_ends(owned).find(|&other| other != required) else {
        return Ok(());
    };
    let path =
        |end: EndIx| format!("`{}::{}`", model[model.target(end)].name, model.opposite(end).name);
    let message = format!(
        "a `{}` must be owned through {}, so {} could never hold one",
        model[owned].name,
        path(required),
        path(competing)
    );
    Err(error(model[required].place, message)
        .help("an object has one owner at most; make this one optional with `<- ?`"))
}

/// Ends that are required and may form no cycle must at last lead to an object that needs none of
/// them, or no finite model exists. An end is struck off once some type that it can hold needs none
/// of the ends that are left. Any that stays is an error.
fn chains_end(model: &Model, required: &[EndIx]) -> Result<()> {
    let mut open: Vec<EndIx> = required
        .iter()
        .copied()
        .filter(|&end| !model[model.target(end)].concrete.is_empty())
        .collect();
    loop {
        let can_exist = |ty| !open.iter().any(|&end| model.is_a(ty, model[end].owner));
        let is_met =
            |&end: &EndIx| model[model.target(end)].concrete.iter().copied().any(can_exist);
        let Some(met) = open.iter().position(is_met) else { break };
        open.remove(met);
    }
    let Some(&end) = open.iter().find(|&&end| model[end].can_cycle) else { return Ok(()) };
    let (owner, name) = (&model[model[end].owner].name, &model[end].name);
    let message = format!(
        "this link can never be satisfied: each `{owner}` needs another in `{name}`, and they cannot form a cycle"
    );
    let optional = if model[end].bounds.is_many() { '*' } else { '?' };
    Err(error(model[end].place, message)
        .help(format!("the chain must be able to end; make `{name}` `{optional}`")))
}
