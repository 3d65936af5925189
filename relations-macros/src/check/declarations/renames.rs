//! Checks that each name in a saved file can mean only one thing, whether it is a current name, a
//! former one or a retired one.

use std::collections::BTreeMap;

use proc_macro2::Span;

use crate::diagnostic::{Diagnostics, error};
use crate::model::Model;
use crate::syntax::unraw;

pub fn check(model: &Model, diagnostics: &mut Diagnostics) {
    let mut clashes = Vec::new();
    let types = model.types.iter().map(|ty| {
        (unraw(&ty.name), ty.former_names.iter().map(|name| (unraw(name), name.span())).collect())
    });
    find_clashes(types.collect(), &mut clashes);
    for ty in &model.types {
        if ty.members.iter().all(|&member| model.former_names(member).is_empty()) {
            continue;
        }
        let stored = ty.members.iter().filter(|member| member.is_stored());
        let members = stored.map(|&member| {
            let former =
                model.former_names(member).iter().map(|name| (name.text.clone(), name.span));
            (model.member_name(member).text.clone(), former.collect())
        });
        find_clashes(members.collect(), &mut clashes);
    }
    find_retired_in_use(model, &mut clashes);
    for (message, span) in clashes {
        diagnostics.push(
            error(span, message).help("a saved file could not tell them apart; remove this name"),
        );
    }
}

/// What is retired must not share a name with what remains, or its values would be read as that.
fn find_retired_in_use(model: &Model, clashes: &mut Vec<(String, Span)>) {
    let mut clash = |name: &str, span| {
        clashes.push((format!("`{name}` is still in use, so it cannot be retired"), span))
    };
    for name in model.retired.types.iter().flat_map(|ty| &ty.names) {
        let mut remaining =
            model.types.iter().flat_map(|ty| [&ty.name].into_iter().chain(&ty.former_names));
        if remaining.any(|other| unraw(other) == unraw(name)) {
            clash(&unraw(name), name.span());
        }
    }
    for (owner, retired) in &model.retired.members {
        let subtypes = model.type_indexes().filter(|&ty| model.is_a(ty, *owner));
        let stored = subtypes.flat_map(|ty| &model[ty].members).filter(|it| it.is_stored());
        let remaining: Vec<_> = stored
            .flat_map(|&it| [model.member_name(it)].into_iter().chain(model.former_names(it)))
            .collect();
        for name in retired
            .names
            .iter()
            .filter(|name| remaining.iter().any(|other| other.text == name.text))
        {
            clash(&name.text, name.span);
        }
    }
}

/// Each entry of `named` is a current name with its former ones. A clash that several subtypes
/// inherit is recorded once.
fn find_clashes(named: Vec<(String, Vec<(String, Span)>)>, clashes: &mut Vec<(String, Span)>) {
    let mut holders: BTreeMap<&str, &str> =
        named.iter().map(|(name, _)| (&**name, &**name)).collect();
    for (name, former_names) in &named {
        for (former, span) in former_names {
            let message = match holders.insert(former, name) {
                None => continue,
                Some(holder) if holder == former => {
                    format!("`{former}` is still in use, so it cannot be a former name of `{name}`")
                }
                Some(holder) => format!("`{former}` is already a former name of `{holder}`"),
            };
            if !clashes.iter().any(|(earlier, _)| *earlier == message) {
                clashes.push((message, *span));
            }
        }
    }
}
