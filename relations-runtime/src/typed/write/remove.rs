//! Removing objects.

use super::transaction::update;
use crate::error::Error;
use crate::storage::{RawId, Row, TypedRow};
use crate::transaction::{HasStore, atomically, atomically_if_needed};
use crate::typed::traits::{Id, Model, plan_of, row_of, updater, updater_mut};
use crate::update::Removed;

/// Removes an object and what goes with it.
#[inline]
pub fn remove<I: Id>(model: &mut I::Model, id: I) -> Result<Removed, Error> {
    let (updater, raw) = (updater(model), I::__raw(id));
    let others = if updater.graph().table(I::__TYPE).is_own_and_current(raw) {
        remove_own::<I>(model, raw.row())?
    } else {
        let object = updater.graph().whole(I::__TYPE, row_of(model, id)?);
        remove_any(model, object)?
    };
    Ok(Removed { first: Some(id.into()), others })
}

/// Removes an object of exactly the type `I`, and returns the others that went with it.
#[cfg_attr(not(debug_assertions), inline(always))]
fn remove_own<I: Id>(model: &mut I::Model, row: Row) -> Result<Vec<RawId>, Error> {
    let (plan, mut others) = (plan_of::<I>(), Vec::new());
    let needs_scope = plan.can_refuse_removing(I::Model::HAS_INVARIANTS)
        || !updater(model).journal().is_idle()
        || updater(model).has_dependants(plan, row);
    atomically_if_needed(
        model,
        needs_scope,
        #[inline(always)]
        |model| {
            others = updater_mut(model).remove(plan, row)?;
            Ok(true)
        },
    )?;
    // A commit releases the rows of its `Removed` steps, but that step has been dropped.
    if !needs_scope {
        updater_mut(model).data_mut().release_planned(plan, row);
        updater_mut(model).drop_garbage();
    }
    Ok(others)
}

/// Removes an object whose own type is known only at run time, as with the id of a supertype.
#[inline(never)]
fn remove_any<M: Model>(model: &mut M, object: TypedRow) -> Result<Vec<RawId>, Error> {
    update(model, |updater| updater.remove_any(object))
}

/// Removes objects and what goes with them, as one update.
pub fn remove_all<I: Id>(
    model: &mut I::Model,
    ids: impl IntoIterator<Item = I>,
) -> Result<Removed, Error> {
    let ids = ids.into_iter();
    atomically(model, |model| {
        let (start, mut first) = (updater(model).journal().savepoint(), None);
        for id in ids {
            let row = row_of(model, id)?;
            let updater = updater_mut(model);
            if updater.graph().table(I::__TYPE).has_issued(I::__raw(id)) {
                updater.mark_removed(plan_of::<I>(), row);
            } else {
                updater.mark_any_removed(updater.graph().whole(I::__TYPE, row));
            }
            first.get_or_insert(id);
        }
        let others = updater_mut(model).remove_marked(start)?;
        Ok(Removed { first: first.map(Into::into), others })
    })
}
