//! Copying objects, within one model or from another.

use super::id::{Id, View};
use super::model::{Model, updater};
use super::updatable::{Updatable, model_mut};
use crate::error::Error;
use crate::storage::{CopyColumns, ObjectId};
use crate::transaction::atomically;
use crate::update::{AnyUpdater, Copies, CopyPlan, Selection};

/// Copying into the model `M` or its transaction. Every attribute of `M` must be `Clone`. Only
/// [`relations!`](crate::relations) implements it.
///
/// A copy takes the given objects, all that they own, and the relation instances whose players are
/// all among those. Links among them lead to the copies, in the same order. Each method is one
/// atomic update, in time linear in what it takes and its links.
///
/// ```
/// use relations_runtime::{prelude::*, relations};
///
/// relations! {
///     entity Page { #[owns] shapes: Shape* <- ? page }
///     entity Shape { size: u32 }
/// }
///
/// let mut db = Model::new();
/// let (page, shape) = (db.insert(NewPage::new()), db.insert(NewShape::new(3)));
/// db.edit(page)?.shapes_mut().add(shape)?;
///
/// let copies = db.duplicate([page])?;
/// let second: ShapeId = copies.get(shape).expect("the page owns it");
/// assert_eq!(db.view(second).page().map(Page::id), copies.get(page));
/// # Ok::<(), relations_runtime::Error>(())
/// ```
pub trait Copying<M: Model>: Updatable<__Model = M> {
    /// Copies objects of this model. A copy also keeps its owner, its required ends and the links
    /// that its type declares, where that takes nothing from the original.
    ///
    /// # Errors
    /// An id is stale or given twice, or the copies would break a rule.
    fn duplicate(&mut self, ids: impl IntoIterator<Item: Into<ObjectId>>) -> Result<Copies, Error>
    where
        M::Columns: CopyColumns,
    {
        let model = model_mut(self);
        let selection = Selection::of(updater(model), ids.into_iter().map(Into::into))?;
        copy(model, None, selection)
    }

    /// Copies objects of another model, which may have another declaration. Types and members
    /// match by name and `#[renamed_from]`.
    ///
    /// What this model has `#[retired]` is dropped. What `other` lacks takes its default, or must be
    /// given before the transaction commits.
    ///
    /// # Errors
    /// As for [`duplicate`](Self::duplicate), or this model lacks a type or a member of `other`, or
    /// gives it another type.
    fn copy_from(
        &mut self,
        other: &impl Model,
        ids: impl IntoIterator<Item: Into<ObjectId>>,
    ) -> Result<Copies, Error>
    where
        M::Columns: CopyColumns,
    {
        let selection = Selection::of(updater(other), ids.into_iter().map(Into::into))?;
        copy(model_mut(self), Some(updater(other)), selection)
    }

    /// The same as [`copy_from`](Self::copy_from), for every object of `other`.
    ///
    /// # Errors
    /// The copies would break a rule, or this model lacks a type or a member of `other`, or gives it
    /// another type.
    fn copy_all_from(&mut self, other: &impl Model) -> Result<Copies, Error>
    where
        M::Columns: CopyColumns,
    {
        copy(model_mut(self), Some(updater(other)), Selection::all(updater(other)))
    }
}

#[diagnostic::do_not_recommend]
impl<U: Updatable> Copying<U::__Model> for U {}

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
