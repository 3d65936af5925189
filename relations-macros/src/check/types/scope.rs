//! The names that an expression can use. The type rules are its methods, in a file for each kind.

use crate::hir::{Ty, Variable};
use crate::model::{Model, TypeIx};
use crate::multiplicity::Multiplicity;
use crate::syntax::Expr;

/// What an expression can name.
pub struct Scope<'a> {
    pub model: &'a Model,
    /// `None` in a query or a plural method.
    pub this: Option<TypeIx>,
    pub variables: Vec<(Variable, Ty, Multiplicity)>,
    /// The member's whole expression.
    pub whole: Option<&'a Expr>,
}
