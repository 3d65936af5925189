//! Rejects relations with too few roles, links that no finite model satisfies, and models that are
//! too large.

use crate::diagnostic::{Diagnostics, Result, error};
use crate::model::{End, Model, TypeIx, TypeKind};

/// The runtime numbers types, attributes, ends and keys with 16 bits.
const MAX_ITEMS: usize = u16::MAX as usize;

pub fn check(model: &Model, diagnostics: &mut Diagnostics) {
    for ty in model.type_indexes() {
        diagnostics.report(role_count(model, ty));
    }
    for end in &model.ends {
        diagnostics.report(self_link(model, end));
    }
    let counts = [model.types.len(), model.attributes.len(), model.ends.len(), model.keys.len()];
    for (count, what) in counts.into_iter().zip(["types", "attributes", "link ends", "keys"]) {
        if count > MAX_ITEMS {
            let message = format!("this model has {count} {what}, and the limit is {MAX_ITEMS}");
            diagnostics.push(error(&model.name, message).help("split it into several models"));
        }
    }
}

fn role_count(model: &Model, ty: TypeIx) -> Result<()> {
    let (name, roles) = (&model[ty].name, model.roles(ty).count());
    if model[ty].kind == TypeKind::Entity
        || roles >= 2
        || model[ty].is_abstract
        || model[ty].is_partial
    {
        return Ok(());
    }
    let found = if roles == 0 { "none" } else { "one" };
    let too_few =
        error(name, format!("a relation needs at least two roles, but `{name}` has {found}"));
    Err(match model.misspelt_entity(ty) {
        Some((written, meant)) => {
            too_few.help(format!("`{written}` is not an entity; did you mean `{meant}`?"))
        }
        None => too_few.help(format!(
            "a role is a `!` member whose type is an entity; add one, or declare `entity {name}`"
        )),
    })
}

/// Within one type, every link that leaves an object arrives at one. So it is impossible that each
/// object has at least two targets, say, but is the target of at most one.
fn self_link(model: &Model, end: &End) -> Result<()> {
    let opposite = &model[end.opposite];
    match opposite.bounds.max {
        Some(most) if end.owner == opposite.owner && end.bounds.min > most => {
            let message = format!(
                "this link can never be satisfied: each `{}` needs {} in `{}`, but can be in that of only {most}",
                model[end.owner].name, end.bounds.min, end.name
            );
            Err(error(end.place, message).help("lower the one bound, or raise the other"))
        }
        _ => Ok(()),
    }
}
