//! Rejects models whose names all resolve, but which could not work.

mod structure;

use crate::diagnostic::Diagnostics;
use crate::model::Model;

pub fn model(model: &Model, diagnostics: &mut Diagnostics) {
    structure::check(model, diagnostics);
}
