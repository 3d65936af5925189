//! Type inference: turns an expression into a [`Typed`] tree, and checks it against its
//! declaration.
//!
//! Types and multiplicities are inferred together, from the leaves up. With
//! `enrollments: Enrollment*` and `grade: i64?`, `enrollments.grade` is an `i64*`, and
//! `avg(enrollments.grade)` an `i64?`. If that is declared `i64`, `errors` explains where the
//! missing value can come from.
//!
//! Two kinds of type are not known at the leaves. A number literal or `none` is *open* until its
//! context decides. The result of Rust code is unknown, so it is accepted nearly anywhere, with a
//! conversion that rustc then checks. `unify` handles both.
//!
//! The rules are methods of [`Scope`], in one file for each kind of expression. `infer` chooses
//! among them.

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

/// The names that an expression can use.
struct Scope<'a> {
    model: &'a Model,
    /// The type of `this`. A query and a plural method have none.
    this: Option<TypeIx>,
    /// The parameters, and then the variables of the enclosing lambdas and `let`s, with the
    /// innermost last.
    variables: Vec<(Variable, Ty, Multiplicity)>,
    /// The member's whole expression, which errors look at when they propose code.
    whole: Option<&'a Expr>,
}

/// The typed expression of a derived member, with the dispatch to its overrides.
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

/// Types the expression that the member itself declares.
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
