//! Refuses an invariant or a cached member that reads the clock, such as
//! `#[cached] is_due: bool = due < Utc::now()`.
//!
//! Nothing tells the model that time has passed. So the value would go stale, and a model that was
//! valid when it was saved might not load. Clocks are recognised by name only.

use proc_macro2::{Ident, TokenStream, TokenTree};

use crate::diagnostic::{Diagnostics, Place, error};
use crate::hir::{Kind, Lifted, Typed, escape, named_in_blocks, read_members};
use crate::model::{DerivedIx, Model};
use crate::syntax::{is_punct, token_lists};

/// The types of std, chrono, time and jiff that tell the time, with the functions that do.
const CLOCKS: [(&str, &[&str]); 9] = [
    ("SystemTime", &["now", "elapsed"]),
    ("Instant", &["now", "elapsed"]),
    ("UNIX_EPOCH", &["elapsed"]),
    ("Utc", &["now", "today"]),
    ("Local", &["now", "today"]),
    ("OffsetDateTime", &["now_utc", "now_local"]),
    ("UtcDateTime", &["now"]),
    ("Timestamp", &["now"]),
    ("Zoned", &["now"]),
];

pub fn check(
    model: &Model,
    bodies: &[Option<Typed>],
    read_lists: &[Option<Vec<Typed>>],
    diagnostics: &mut Diagnostics,
) {
    let clock_in =
        |body: &Option<Typed>| body.iter().flat_map(Typed::nodes).find_map(|it| reading(model, it));
    if model.cached().next().is_none() {
        return;
    }
    let mut clocks: Vec<Option<Place>> = bodies.iter().map(clock_in).collect();
    let (mut reads, mut is_seen) = (read_members(bodies), vec![false; bodies.len()]);
    for ((reads, named), read_lists) in
        reads.iter_mut().zip(named_in_blocks(model, bodies)).zip(read_lists)
    {
        let paths = read_lists.iter().flatten().flat_map(Typed::nodes);
        reads.extend(paths.filter_map(Typed::reads).map(|it| it.0).chain(named));
    }
    for cached in model.cached() {
        let mut pending = vec![cached.0];
        while let Some(member) = pending.pop() {
            if let Some(place) = clocks[member].take() {
                let (through, marker) =
                    (model.through(cached, DerivedIx(member)), model[cached].cache_marker());
                let what = match model[cached].is_invariant() {
                    true => "could become false without any update",
                    false => "would keep a value that has gone stale",
                };
                let name = model.qualified_name(cached);
                diagnostics.push(error(place, format!("the {marker} `{name}` reads the clock{through}, so it {what}")).help(format!(
                    "remove `#[{marker}]`, so that it is worked out when it is read, or store the time in an attribute"
                )));
            }
            // The search stops at another cached member, which gets its own error.
            let uncached =
                reads[member].iter().filter(|&&it| model[DerivedIx(it)].cached.is_none());
            pending.extend(uncached.filter(|&&it| !std::mem::replace(&mut is_seen[it], true)));
        }
    }
}

/// Where a node reads the clock, if it does.
fn reading(model: &Model, node: &Typed) -> Option<Place> {
    let is_call = match (&node.kind, node.operands.first()) {
        (Kind::Lifted(Lifted::Function(path, _)), _) => in_code(model, path.clone()).is_some(),
        (Kind::Lifted(Lifted::Method(name, _)), Some(receiver)) => {
            let ty = match &receiver.kind {
                Kind::Lifted(Lifted::Constant(path)) => path.to_string(),
                _ => receiver.ty.describe(model),
            };
            is_clock(&ty, &name.to_string())
        }
        _ => return in_code(model, escape::block(node)?),
    };
    is_call.then_some(node.place)
}

/// Finds `Utc::now`, `UNIX_EPOCH.elapsed`, and `start().elapsed` on an attribute of such a type.
fn in_code(model: &Model, code: TokenStream) -> Option<Place> {
    let tells_time = |owner: &Ident, function: &str| {
        let attributes = model.attributes.iter().filter(|it| *owner == it.name.text);
        let mut types = attributes.map(|it| it.ty.to_string()).chain([owner.to_string()]);
        CLOCKS.iter().any(|(_, functions)| functions.contains(&function))
            && types.any(|ty| is_clock(&ty, function))
    };
    token_lists(code).find_map(|mut list| {
        list.retain(|it| {
            !matches!(it, TokenTree::Group(_)) && !is_punct(it, ':') && !is_punct(it, '.')
        });
        list.windows(2).find_map(|pair| match pair {
            [TokenTree::Ident(owner), TokenTree::Ident(function)] => {
                tells_time(owner, &function.to_string()).then(|| Place::from(owner).to(function))
            }
            _ => None,
        })
    })
}

/// Whether `function` of the type `ty` tells the time. `ty` may be a path, and may be in backticks.
fn is_clock(ty: &str, function: &str) -> bool {
    let name = ty.trim_matches('`').rsplit(':').next().unwrap_or_default().trim();
    CLOCKS.iter().any(|(clock, functions)| *clock == name && functions.contains(&function))
}
