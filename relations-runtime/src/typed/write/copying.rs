//! Copying objects, within one model or from another.

use crate::error::Error;
use crate::storage::{CopyColumns, ObjectId};
use crate::transaction::atomically;
use crate::typed::traits::{Id, Model, View, updater};
use crate::update::{AnyUpdater, Copies, CopyPlan, Selection};

/// Copies objects within one model.
pub fn duplicate<M: Model<Columns: CopyColumns>>(
    model: &mut M,
    ids: impl IntoIterator<Item: Into<ObjectId>>,
) -> Result<Copies, Error> {
    let selection = Selection::of(updater(model), ids.into_iter().map(Into::into))?;
    copy(model, None, selection)
}

/// Copies objects of `other` into `model`.
pub fn copy_from<M: Model<Columns: CopyColumns>>(
    model: &mut M,
    other: &impl Model,
    ids: impl IntoIterator<Item: Into<ObjectId>>,
) -> Result<Copies, Error> {
    let selection = Selection::of(updater(other), ids.into_iter().map(Into::into))?;
    copy(model, Some(updater(other)), selection)
}

/// Copies every object of `other` into `model`.
pub fn copy_all_from<M: Model<Columns: CopyColumns>>(
    model: &mut M,
    other: &impl Model,
) -> Result<Copies, Error> {
    copy(model, Some(updater(other)), Selection::all(updater(other)))
}

/// Copies a selection of the objects of `other`, or of `model` itself if there is no other.
pub(crate) fn copy<M: Model<Columns: CopyColumns>>(
    model: &mut M,
    other: Option<&AnyUpdater>,
    selection: Selection,
) -> Result<Copies, Error> {
    let plan = CopyPlan::new(updater(model), other, selection)?;
    atomically(model, |model| model.store_mut().updater_mut().build(plan, other))
}

impl Copies {
    /// The copy of an object, if it has one of the type `I`. Constant time.
    #[must_use]
    pub fn get<I: Id>(&self, original: impl Into<ObjectId>) -> Option<I> {
        self.copy_of(original.into())?.downcast()
    }

    /// The copies of one type and its subtypes, as in `copies.ids::<Node>()`.
    pub fn ids<V: View>(&self) -> impl Iterator<Item = V::Id> + Clone {
        self.iter().filter_map(|(_, copy)| copy.downcast())
    }
}
