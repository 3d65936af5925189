//! Overriding: what an override may change, and dispatch on an object's own type.

use std::collections::BTreeMap;

use crate::check::types::scope::Scope;
use crate::check::types::unify;
use crate::diagnostic::{Diagnostics, Place, Result, error, list};
use crate::hir::{Hold, Kind, Lifted, Ty, Typed, algebra};
use crate::model::{Declared, DerivedIx, Member, Model, Signature, TypeIx, ValueType};

pub fn check(model: &Model, diagnostics: &mut Diagnostics) {
    for &(member, overridden) in &model.overrides {
        diagnostics.report(
            keeps_rule(model, member, overridden)
                .and_then(|()| conformance(model, member, overridden)),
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

/// An override would switch an invariant off for the subtype. An abstract one has no rule yet.
fn keeps_rule(model: &Model, member: Member, overridden: DerivedIx) -> Result<()> {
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

/// Whether what has type `given` can stand for `expected`. Only rustc can compare other Rust types.
pub fn is_subtype(model: &Model, given: &Declared, expected: &Declared) -> bool {
    match (given, expected) {
        (Declared::Object(given), Declared::Object(expected)) => model.is_a(*given, *expected),
        (Declared::Value(given), Declared::Value(expected)) => given.may_be(expected),
        (Declared::Tuple(given), Declared::Tuple(expected)) => {
            given.len() == expected.len()
                && given
                    .iter()
                    .zip(expected)
                    .all(|((a, given), (b, expected))| a == b && is_subtype(model, given, expected))
        }
        _ => false,
    }
}

fn conformance(model: &Model, member: Member, overridden: DerivedIx) -> Result<()> {
    let (name, base) = (model.member_name(member), &model[overridden]);
    let (own, Some(result)) = (model.member_signature(member), &base.result) else { return Ok(()) };
    let (parameters, is_plural) =
        member.derived().map_or((&[][..], false), |d| (model[d].arguments(), model[d].is_plural));
    let is_same = |(a, b): (&Signature, &Signature)| {
        a.multiplicity == b.multiplicity
            && is_subtype(model, &a.ty, &b.ty)
            && is_subtype(model, &b.ty, &a.ty)
    };
    let problem = if is_plural != base.is_plural {
        "only one of them takes `these`".to_owned()
    } else if parameters.len() != base.arguments().len()
        || !parameters.iter().zip(base.arguments()).map(|((_, a), (_, b))| (a, b)).all(is_same)
    {
        "their parameters differ".to_owned()
    } else if !is_subtype(model, &own.ty, &result.ty) {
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

impl Scope<'_> {
    /// The body of a member as its owner's view has it: `own` for the types that keep it, and for
    /// the others their override. A plural method goes by the static type alone.
    pub fn dispatch(&self, derived: DerivedIx, own: Option<Typed>) -> Result<Typed> {
        let (model, place) = (self.model, Place::from(self.model[derived].name.span));
        let mut overriders: BTreeMap<Member, Vec<TypeIx>> = BTreeMap::new();
        for &ty in self.this.iter().flat_map(|&this| &model[this].concrete) {
            let member = model.member_named(ty, &model[derived].name.text);
            let overrides = |&member: &Member| {
                member != Member::Derived(derived)
                    && !model[ty].is_partial
                    && conformance(model, member, derived).is_ok()
            };
            if let Some(member) = member.filter(overrides).filter(|&member| {
                self.this.is_some_and(|this| model.is_a(model.member_owner(member), this))
            }) {
                overriders.entry(member).or_default().push(ty);
            }
        }
        let Some(result) = &model[derived].result else {
            return own.ok_or_else(crate::diagnostic::Diagnostic::already_reported);
        };
        let ty = Ty::of(&result.ty, Hold::Owned);
        let mut arms = Vec::new();
        for (member, types) in overriders {
            arms.push((types, unify::convert(self.call_override(member, place)?, &ty)?));
        }
        arms.extend(own.map(|own| (Vec::new(), own)));
        match self.branch(arms, place)? {
            Some(body) => Ok(body),
            // No object can have this type.
            None => {
                Ok(Typed::leaf(Kind::None, ty, crate::multiplicity::Multiplicity::Optional, place))
            }
        }
    }

    fn call_override(&self, member: Member, place: Place) -> Result<Typed> {
        let this = Typed::lifted(
            Lifted::Downcast,
            vec![self.this(place)?],
            Ty::Object(self.model.member_owner(member)),
            place,
        );
        let Some(callee) =
            member.derived().filter(|&callee| !self.model[callee].parameters.is_empty())
        else {
            return self.step(this, member, place);
        };
        let arguments = self.variables.iter().map(|(variable, ty, multiplicity)| {
            Typed::leaf(Kind::Variable(variable.clone()), ty.clone(), *multiplicity, place)
        });
        Ok(self.called(callee, [this].into_iter().chain(arguments).collect(), place))
    }

    /// A balanced tree of conditionals, so that many overrides nest only a little. The last arm
    /// takes whatever types are left.
    fn branch(&self, mut arms: Vec<(Vec<TypeIx>, Typed)>, place: Place) -> Result<Option<Typed>> {
        if arms.len() <= 1 {
            return Ok(arms.pop().map(|(_, body)| body));
        }
        let second_half = arms.split_off(arms.len() / 2);
        let types = arms.iter().flat_map(|(types, _)| types).copied().collect();
        let condition =
            Typed::lifted(Lifted::HasType(types), vec![self.this(place)?], Ty::BOOL, place);
        let branches = self.branch(arms, place)?.zip(self.branch(second_half, place)?);
        Ok(branches.map(|(a, b)| {
            let (ty, multiplicity) =
                (a.ty.clone(), algebra::conditional(algebra::ONE, a.multiplicity, b.multiplicity));
            Typed {
                kind: Kind::Conditional,
                operands: vec![condition, a, b],
                ty,
                multiplicity,
                place,
                written: None,
            }
        }))
    }
}

impl ValueType {
    /// False only if the spellings show two different types.
    pub fn may_be(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Primitive(a), Self::Primitive(b)) => a == b,
            (Self::String, Self::String) | (Self::Other(_), Self::Other(_)) => true,
            _ => false,
        }
    }
}
