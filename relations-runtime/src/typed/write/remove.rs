//! Removing objects.

use super::transaction::update;
use crate::error::Error;
use crate::storage::{RawId, TypedRow};
use crate::transaction::atomically;
use crate::typed::traits::{Id, Model, plan_of, row_of, updater, updater_mut};
use crate::update::Removed;

/// Removes an object and what goes with it.
#[inline]
pub fn remove<I: Id>(model: &mut I::Model, id: I) -> Result<Removed, Error> {
    let (updater, raw) = (updater(model), I::__raw(id));
    let table = updater.graph().table(I::__TYPE);
    let others = if table.has_issued(raw) && table.row_of(raw).is_some() {
        update(
            model,
            #[inline(always)]
            |updater| updater.remove(plan_of::<I>(), raw.row()),
        )?
    } else {
        let object = updater.graph().whole(I::__TYPE, row_of(model, id)?);
        remove_any(model, object)?
    };
    Ok(Removed { first: Some(id.into()), others })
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
