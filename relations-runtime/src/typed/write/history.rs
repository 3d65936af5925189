//! Undo, redo and revisions.

use crate::history::Revision;
use crate::transaction::AnyStore;
use crate::typed::traits::{Model, check_restored};

/// The state of the last commit.
pub fn revision<M: Model>(model: &M) -> Revision {
    model.store().history().revision()
}

/// Returns whether there were two steps to join.
pub fn merge_undo<M: Model>(model: &mut M) -> bool {
    AnyStore::merge_undo(model.store_mut())
}

/// Returns whether there was a transaction to undo.
pub fn undo<M: Model>(model: &mut M) -> bool {
    let is_done = AnyStore::undo(model.store_mut());
    check_restored(model);
    is_done
}

/// Returns whether there was a transaction to redo.
pub fn redo<M: Model>(model: &mut M) -> bool {
    let is_done = AnyStore::redo(model.store_mut());
    check_restored(model);
    is_done
}
