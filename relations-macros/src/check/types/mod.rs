//! The type rules.

mod aggregates;
mod between;
mod bindings;
mod calls;
mod converse;
mod dispatch;
mod errors;
mod infer;
mod navigation;
mod operators;
mod sequences;
mod sets;
mod unify;

use crate::diagnostic::{Diagnostic, Diagnostics, Result, error};
use crate::hir::{Hold, Kind, Ty, Typed, Variable};
use crate::model::{Derived, DerivedIx, Model, Signature, TypeIx};
use crate::multiplicity::Multiplicity;
use crate::syntax::{Expr, ExprKind};
use errors::mismatch::Site;

/// What an expression can name.
struct Scope<'a> {
    model: &'a Model,
    /// `None` in a query or a plural method.
    this: Option<TypeIx>,
    variables: Vec<(Variable, Ty, Multiplicity)>,
    /// The member's whole expression.
    whole: Option<&'a Expr>,
}

pub fn body(model: &Model, index: DerivedIx) -> Result<Typed> {
    let derived = &model[index];
    let parameters = derived.parameters.iter().map(|(name, signature)| {
        (
            Variable { name: name.clone(), is_parameter: true },
            Ty::of(&signature.ty, Hold::Borrowed),
            signature.multiplicity,
        )
    });
    let this = derived.owner.filter(|_| !derived.is_plural);
    let mut scope =
        Scope { model, this, variables: parameters.collect(), whole: derived.body.as_ref() };
    let own = match &derived.body {
        Some(body) => Some(own_body(&mut scope, derived, body)?),
        None if derived.is_abstract => None,
        None => return Err(Diagnostic::already_reported()),
    };
    scope.dispatch(index, own)
}

/// The paths in a member's `#[cached(reads(…))]`, if it has that.
pub fn read_list(
    model: &Model,
    index: DerivedIx,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<Typed>> {
    let mut scope = Scope { model, this: model[index].owner, variables: Vec::new(), whole: None };
    let paths = model[index].cached.as_ref()?.reads.as_ref()?;
    Some(paths.iter().filter_map(|path| diagnostics.report(scope.infer_settled(path))).collect())
}

fn own_body(scope: &mut Scope<'_>, derived: &Derived, body: &Expr) -> Result<Typed> {
    match (&body.kind, &derived.result) {
        (ExprKind::Block(block), Some(Signature { ty, multiplicity })) => Ok(Typed::leaf(
            Kind::Body(block.clone()),
            Ty::of(ty, Hold::Owned),
            *multiplicity,
            body.place,
        )),
        (_, Some(result)) => {
            let value = scope.infer(body)?;
            let site = if derived.is_invariant() { Site::Invariant } else { Site::Declaration };
            scope.fit(value, result, Hold::Owned, site)
        }
        (_, None) => {
            let value = scope.infer(body)?;
            let ty = value.ty.declared().ok_or_else(|| {
                error(body.place, "only rustc knows the type of this, and `execute` must state it")
                    .help("write a query instead: `fn execute() -> Type = …`")
            })?;
            unify::convert(value, &Ty::of(&ty, Hold::Owned))
        }
    }
}
