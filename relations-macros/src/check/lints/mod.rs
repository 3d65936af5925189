//! Refuses what is well typed, but almost surely does not mean what the user thinks.
//!
//! A procedural macro cannot warn on stable Rust, so these are errors. Each proposes the code for
//! what was probably meant. Where the original could be meant too, a note says how to write that.

mod clock;
mod expressions;
mod links;
mod logic;
mod pairs;

use crate::diagnostic::Diagnostics;
use crate::hir::Typed;
use crate::model::Model;

pub use clock::check as check_clocks;
pub use expressions::more_than_a_look_up;

/// `bodies` has the expression of each derived member, unless that has an error.
pub fn check(model: &Model, bodies: &[Option<Typed>], diagnostics: &mut Diagnostics) {
    links::check(model, diagnostics);
    bodies.iter().flatten().for_each(|body| expressions::check(model, body, diagnostics));
    pairs::check(model, bodies, diagnostics);
    logic::check(model, bodies, diagnostics);
}
