//! Checks that each override fits the member that it replaces, and that each concrete type defines
//! all its abstract members.

use crate::diagnostic::{Diagnostics, Result, error, list};
use crate::hir::algebra;
use crate::model::{DerivedIx, Member, Model, Signature};

pub fn check(model: &Model, diagnostics: &mut Diagnostics) {
    for &(member, overridden) in &model.overrides {
        diagnostics.report(
            keeps_invariant(model, member, overridden)
                .and_then(|()| check_signature(model, member, overridden)),
        );
    }
    for ty in model
        .type_indexes()
        .filter(|&ty| !model[ty].is_abstract && !model[ty].is_partial && !model.is_model_type)
    {
        let members = model[ty].members.iter().filter_map(|member| member.derived());
        let open: Vec<DerivedIx> = members.filter(|&derived| model[derived].is_abstract).collect();
        if !open.is_empty() {
            let (name, missing) =
                (&model[ty].name, list(open.iter().map(|&it| model.qualified_name(it))));
            let declarations = list(open.iter().map(|&it| model.derived_declaration(it)));
            let undefined = error(name, format!("`{name}` does not define the abstract {missing}"));
            diagnostics
                .push(undefined.help(format!("add {declarations}, or declare `{name}` abstract")));
        }
    }
}

/// Refuses to override an invariant, which would switch it off for the subtype. An abstract one has
/// no rule yet, and so can be defined.
fn keeps_invariant(model: &Model, member: Member, overridden: DerivedIx) -> Result<()> {
    if !model[overridden].is_invariant() || model[overridden].is_abstract {
        return Ok(());
    }
    let (name, subtype) = (model.member_name(member), &model[model.member_owner(member)].name);
    let rule = model.qualified_name(overridden);
    Err(error(
        name.span,
        format!(
            "this would replace the invariant `{rule}`, which would no longer hold for `{subtype}`"
        ),
    )
    .note(format!("if that is meant, have `{rule}` read a plain derived member, and override that"))
    .help("rename it, so that both hold"))
}

/// Checks that an override has the same parameters, and a type and a multiplicity that are the same
/// or narrower.
pub fn check_signature(model: &Model, member: Member, overridden: DerivedIx) -> Result<()> {
    let (name, base) = (model.member_name(member), &model[overridden]);
    let (own, Some(result)) = (model.member_signature(member), &base.result) else { return Ok(()) };
    let (parameters, is_plural) =
        member.derived().map_or((&[][..], false), |d| (model[d].arguments(), model[d].is_plural));
    let is_same = |(a, b): (&Signature, &Signature)| {
        a.multiplicity == b.multiplicity
            && model.is_subtype(&a.ty, &b.ty)
            && model.is_subtype(&b.ty, &a.ty)
    };
    let problem = if is_plural != base.is_plural {
        "only one of them takes `these`".to_owned()
    } else if parameters.len() != base.arguments().len()
        || !parameters.iter().zip(base.arguments()).map(|((_, a), (_, b))| (a, b)).all(is_same)
    {
        "their parameters differ".to_owned()
    } else if !model.is_subtype(&own.ty, &result.ty) {
        let [expected, given] = [&result.ty, &own.ty].map(|ty| model.spell(ty, algebra::ONE));
        format!("`{expected}` expected, `{given}` given")
    } else if !algebra::fits(own.multiplicity, result.multiplicity) {
        let [expected, given] = [result.multiplicity, own.multiplicity].map(algebra::describe);
        format!("{expected} expected, {given} given")
    } else {
        return Ok(());
    };
    let message =
        format!("`{name}` cannot override `{}`: {problem}", model.qualified_name(overridden));
    let help = format!(
        "it is declared `{}`; an override may narrow the type and the multiplicity, and nothing else",
        model.derived_declaration(overridden)
    );
    Err(error(name.span, message).help(help))
}
