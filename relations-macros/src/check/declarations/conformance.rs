//! Checks that a model has everything that a model type declares, as
//! `model Zoo: Graph { Node = Cage }` says it does.
//!
//! First each type of the model type is matched with one of the model, by the mapping or else by
//! name. Then parents, members and keys are compared. In this file, `theirs` is always of the model
//! type, and `ours` of the model.

use std::collections::BTreeMap;

use proc_macro2::Ident;

use crate::diagnostic::{Diagnostic, Diagnostics, Result, error, list, nearest};
use crate::hir::algebra;
use crate::model::{Declared, EndKind, KeyIx, Member, Model, OnDelete, Shape, TypeIx};
use crate::multiplicity::Bounds;
use crate::syntax::{ConformanceDecl, unraw};

/// For each type, member and key of the model type, the one of the model that stands for it.
pub struct Conformance {
    /// By the model type's [`TypeIx`].
    pub types: Vec<TypeIx>,
    pub members: BTreeMap<Member, Member>,
    /// By the model type's [`KeyIx`].
    pub keys: Vec<KeyIx>,
}

/// One check in progress.
struct Conforming<'a> {
    model_type: &'a Model,
    model: &'a Model,
    declaration: &'a ConformanceDecl,
    types: Vec<TypeIx>,
}

/// Returns `None`, and reports why, if the model does not conform.
pub fn check(
    model_type: &Model,
    model: &Model,
    declaration: &ConformanceDecl,
    diagnostics: &mut Diagnostics,
) -> Option<Conformance> {
    let mut conforming = Conforming { model_type, model, declaration, types: Vec::new() };
    all((0..declaration.mapping.len()).map(|index| conforming.mapping(index)), diagnostics)?;
    conforming.types =
        all(model_type.type_indexes().map(|ty| conforming.counterpart(ty)), diagnostics)?;

    let inheritance =
        all(model_type.type_indexes().map(|ty| conforming.inheritance(ty)), diagnostics);
    let members = all(
        model_type.declared_members().map(|member| Ok((member, conforming.member(member)?))),
        diagnostics,
    );
    let members: BTreeMap<Member, Member> = inheritance.and(members)?.into_iter().collect();
    let keys = all(
        (0..model_type.keys.len()).map(|key| conforming.key(KeyIx(key), &members)),
        diagnostics,
    )?;
    Some(Conformance { types: conforming.types, members, keys })
}

/// Collects all values. If there are errors, it reports them all and returns `None`.
fn all<T>(
    results: impl Iterator<Item = Result<T>>,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<T>> {
    results.map(|result| diagnostics.report(result)).collect::<Vec<_>>().into_iter().collect()
}

impl Conforming<'_> {
    fn refusal(&self, place: &Ident, reason: String) -> Diagnostic {
        error(
            place,
            format!(
                "`{}` does not conform to `{}`: {reason}",
                self.model.name, self.model_type.name
            ),
        )
    }

    fn mapping(&self, index: usize) -> Result<()> {
        let (theirs, ours) = &self.declaration.mapping[index];
        if self.model_type.type_named(theirs).is_none() {
            let names = || self.model_type.types.iter().map(|ty| unraw(&ty.name));
            let unknown =
                error(theirs, format!("`{}` has no type `{theirs}`", self.model_type.name));
            return Err(unknown.suggest(
                &unraw(theirs),
                names(),
                format!("its types, which go left of the `=`, are {}", list(names())),
            ));
        }
        if self.declaration.mapping[..index].iter().any(|(earlier, _)| earlier == theirs) {
            return Err(error(theirs, format!("`{theirs}` is mapped twice")).help("remove one"));
        }
        self.model.type_named(ours).map(drop).ok_or_else(|| self.model.unknown_type(ours))
    }

    /// The type of the model that stands for `ty`.
    fn counterpart(&self, ty: TypeIx) -> Result<TypeIx> {
        let name = &self.model_type[ty].name;
        let mapped = self
            .declaration
            .mapping
            .iter()
            .find(|(theirs, _)| self.model_type.type_named(theirs) == Some(ty));
        match self.model.type_named(mapped.map_or(name, |(_, ours)| ours)) {
            None if self.model.is_partial() => Err(Diagnostic::already_reported()),
            None => Err(self
                .refusal(&self.declaration.name, format!("it has no type `{name}`"))
                .help(format!(
                    "declare it, or say which type stands for it: `{} {{ {name} = … }}`",
                    self.declaration.name
                ))),
            Some(ours) if self.model[ours].is_abstract && !self.model_type[ty].is_abstract => {
                let ours = &self.model[ours].name;
                Err(self
                    .refusal(
                        ours,
                        format!("`{ours}` is abstract, so a `{name}` could not be inserted"),
                    )
                    .help(format!(
                        "map `{name}` to a subtype, or declare it abstract in `{}`",
                        self.model_type.name
                    )))
            }
            Some(ours) => Ok(ours),
        }
    }

    fn inheritance(&self, ty: TypeIx) -> Result<()> {
        let ours = self.types[ty.0];
        match self.model_type[ty]
            .parents
            .iter()
            .map(|parent| self.types[parent.0])
            .find(|&parent| !self.model.is_a(ours, parent))
        {
            Some(parent) => {
                let (name, parent) = (&self.model[ours].name, &self.model[parent].name);
                Err(self
                    .refusal(name, format!("`{name}` does not inherit from `{parent}`"))
                    .help(format!("write `{name}: {parent}`")))
            }
            None => Ok(()),
        }
    }

    fn member(&self, theirs: Member) -> Result<Member> {
        let (model, model_type) = (self.model, self.model_type);
        let (name, owner) = (&model_type.member_name(theirs).text, model_type.member_owner(theirs));
        let declared = format!(
            "`{}` declares `{}` on `{}`",
            model_type.name,
            model_type.declaration_here(theirs),
            model_type[owner].name
        );
        let ty = &model[self.types[owner.0]];
        let Some(ours) = model.member_named(self.types[owner.0], name) else {
            let names = ty.members.iter().map(|&member| &model.member_name(member).text);
            let missing = self.refusal(&ty.name, format!("`{}` has no member `{name}`", ty.name));
            let missing = match nearest(name, names) {
                Some(near) => missing.help(format!("{declared}; is `{near}` meant to be it?")),
                None => missing.help(declared),
            };
            return Err(if ty.is_partial { Diagnostic::already_reported() } else { missing });
        };
        match self.mismatch(theirs, ours) {
            None => Ok(ours),
            Some(reason) => Err(self
                .refusal(
                    &model.member_name(ours).ident(),
                    format!("`{}::{name}` does not fit: {reason}", ty.name),
                )
                .help(declared)),
        }
    }

    /// Why `ours` cannot stand for `theirs`, if it cannot. A stored member can be written through
    /// the model type, so ours must be stored too, with the same type. One that is only read may
    /// have a narrower type.
    fn mismatch(&self, theirs: Member, ours: Member) -> Option<String> {
        let (model, model_type) = (self.model, self.model_type);
        let (mut expected, given) =
            (model_type.member_signature(theirs), model.member_signature(ours));
        if let Declared::Object(ty) = &mut expected.ty {
            *ty = self.types[ty.0];
        }
        if !model.is_subtype(&given.ty, &expected.ty)
            || theirs.is_stored() && !model.is_subtype(&expected.ty, &given.ty)
        {
            let is_product = matches!(given.ty, Declared::Tuple(_));
            let [expected, given] =
                [&expected.ty, &given.ty].map(|ty| model.spell(ty, algebra::ONE));
            return Some(if is_product && expected == given {
                format!(
                    "`{given}` is a product here; name the tuple with a type alias in both places"
                )
            } else {
                format!("`{expected}` expected, `{given}` given")
            });
        }
        let (wanted, bounds) = (model_type.member_bounds(theirs), model.member_bounds(ours));
        if bounds.min < wanted.min
            || wanted.max.is_some_and(|most| bounds.max.is_none_or(|max| max > most))
        {
            let describe = |bounds: Bounds| match bounds.is_counted() {
                true => format!("`{bounds}`"),
                false => algebra::describe(bounds.multiplicity()),
            };
            return Some(format!("{} expected, {} given", describe(wanted), describe(bounds)));
        }
        let reason = match (theirs, ours) {
            _ if theirs.is_stored() && !ours.is_stored() => {
                "it must be stored, so that it can be written"
            }
            (Member::Attribute(_), Member::Attribute(ours)) if model[ours].is_serial => {
                "a serial cannot be written, so the model type must declare it `abstract`"
            }
            (_, Member::Derived(derived)) if !model[derived].parameters.is_empty() => {
                "it takes parameters"
            }
            (Member::End(theirs), Member::End(ours)) => {
                let (theirs, ours, [their_inverse, our_inverse]) = (
                    &model_type[theirs],
                    &model[ours],
                    [model_type.opposite(theirs), model.opposite(ours)],
                );
                let is_explicit =
                    theirs.on_delete == OnDelete::Restrict || theirs.kind == EndKind::Declared;
                match theirs.shape {
                    _ if !their_inverse.name.is_hidden()
                        && their_inverse.name.text != our_inverse.name.text =>
                    {
                        return model
                            .member_named(our_inverse.owner, &their_inverse.name.text)
                            .map(|_| format!("its inverse must be `{}`", their_inverse.name));
                    }
                    Shape::Owns if ours.shape != Shape::Owns => "it must be `#[owns]`",
                    Shape::Acyclic if ours.shape == Shape::Plain && theirs.kind.is_declared() => {
                        "it must be `#[acyclic]` or `#[owns]`"
                    }
                    _ if is_explicit
                        && ![OnDelete::Unlink, ours.on_delete].contains(&theirs.on_delete) =>
                    {
                        "its `#[on_delete]` must be the same"
                    }
                    _ => return None,
                }
            }
            _ => return None,
        };
        Some(reason.to_owned())
    }

    fn key(&self, theirs: KeyIx, members: &BTreeMap<Member, Member>) -> Result<KeyIx> {
        let (key, model) = (&self.model_type[theirs], self.model);
        let parts = || key.members.iter().filter_map(|&part| members.get(&part).copied());
        let ty = self.types[key.owner.0];
        model.all_keys(ty).find(|&ours| model[ours].members.iter().copied().eq(parts())).ok_or_else(
            || {
                let (name, parts): (_, Vec<_>) = (
                    &model[ty].name,
                    parts().map(|part| model.member_name(part).to_string()).collect(),
                );
                self.refusal(name, format!("`{name}` has no key on {}", list(&parts)))
                    .help(format!("add `#[unique({})]` to it", parts.join(", ")))
            },
        )
    }
}
