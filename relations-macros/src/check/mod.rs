//! Rejects models whose names all resolve but which could not work, and types the expressions.

mod aggregates;
mod algebra;
mod calls;
mod cycles;
mod infer;
mod mismatch;
mod navigation;
mod operators;
mod structure;
mod ty;
mod typed;
mod unify;

use crate::diagnostic::Diagnostics;
use crate::model::{DerivedIx, Model};
pub use ty::{Hold, Open, Ty};
pub use typed::*;

/// What `expand` needs beside the model.
pub struct Checked {
    /// By [`DerivedIx`]: the expression in the declared type, or `None` if it has an error.
    pub bodies: Vec<Option<Typed>>,
    /// Every derived member after those that it reads.
    pub order: Vec<DerivedIx>,
}

pub fn model(model: &Model, diagnostics: &mut Diagnostics) -> Checked {
    structure::check(model, diagnostics);
    let mut bodies: Vec<Option<Typed>> = model
        .derived_indexes()
        .map(|derived| diagnostics.report(infer::body(model, derived)))
        .collect();
    let order = cycles::check(model, &mut bodies, diagnostics);
    Checked { bodies, order }
}
