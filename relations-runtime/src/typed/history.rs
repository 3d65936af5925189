//! A model's old_memo: undo, redo and revisions.

use super::model::{Model, check_restored};
use crate::history::Revision;
use crate::transaction::AnyStore;

/// What an editor needs beside `undo` and `redo`. Only [`relations!`](crate::relations) implements it.
///
/// ```
/// use relations_runtime::{prelude::*, relations};
///
/// relations! {
///     entity Slider { value: u32 }
/// }
///
/// let mut db = Model::new();
/// let slider = db.insert(NewSlider::new(0));
/// db.set_undo_limit(100);
/// let saved = db.revision();
///
/// db.edit(slider)?.set_value(1);
/// for value in 2..60 {
///     db.edit(slider)?.set_value(value);
///     db.merge_undo();
/// }
/// assert_ne!(db.revision(), saved);
/// db.undo();
/// assert_eq!(db.revision(), saved);
/// # Ok::<(), relations_runtime::Error>(())
/// ```
pub trait Revisions: Model {
    /// Changes with every committed change, and is equal again exactly when an undo or a redo
    /// returns to that state. It needs no history, and a clone starts with that of its original.
    #[must_use]
    fn revision(&self) -> Revision {
        self.store().history().revision()
    }

    /// Joins the last two steps that can be undone, and returns whether there were two.
    ///
    /// The step keeps about as much as its net effect takes, however many went into it. Takes time
    /// linear in the later of the two, amortised.
    fn merge_undo(&mut self) -> bool {
        AnyStore::merge_undo(self.store_mut())
    }
}

#[diagnostic::do_not_recommend]
impl<M: Model> Revisions for M {}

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
