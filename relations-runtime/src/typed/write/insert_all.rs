//! Inserting many objects in one update.
//!
//! It gives the result of a loop of inserts, but reorders the work to spend less time waiting for
//! memory. With a million books on a thousand shelves, it sets each book's `shelf`, adds the books
//! to their keys a batch at a time, and only then fills each shelf's `books`, whose final length is
//! known by then. This relies on a simple end never displacing a link or closing a cycle.

use super::insert::{Mode, New, write};
use crate::error::Error;
use crate::storage::BATCH;
use crate::transaction::atomically;
use crate::typed::traits::{Id, Model, plan_of, updater_mut};

/// The most objects to reserve room for in advance. An endless iterator reports the greatest
/// length, although an error may soon end the update.
const MAX_RESERVED: usize = 1 << 22;

/// Adds objects as one update, and returns their ids in order.
pub fn insert_all<M: Model, N: New<M>>(
    model: &mut M,
    news: impl IntoIterator<Item = N>,
) -> Result<Vec<N::Id>, Error> {
    let news = news.into_iter();
    atomically(model, |model| {
        let (plan, expected) = (plan_of::<N::Id>(), news.size_hint().0.min(MAX_RESERVED));
        let updater = updater_mut(model);
        let (savepoint, mut ids) = (updater.journal().savepoint(), Vec::with_capacity(expected));
        plan.each_type(|route, _| updater.data_mut().reserve_keys(route.to, expected));
        // Objects that have only simple ends can be activated in batches, so that the cache misses
        // of their keys overlap. Any other must be live before the next is linked.
        let batch =
            if N::__SETS_SIMPLE_ENDS && plan.info().has_only_simple_ends { BATCH } else { 1 };
        let mut activated = 0;
        for new in in_batches(news) {
            let id = updater_mut(model).create(plan, Some(savepoint));
            if let Err(error) = write(model, id.row(), new, Mode::Bulk) {
                return activate::<M, N>(model, &ids[activated..]).and(Err(error));
            }
            ids.push(N::Id::__from_raw(id));
            if ids.len() - activated == batch {
                activate::<M, N>(model, &ids[activated..])?;
                activated = ids.len();
            }
        }
        activate::<M, N>(model, &ids[activated..])?;
        if N::__SETS_SIMPLE_ENDS {
            let rows: Vec<_> = ids.iter().map(|&id| N::Id::__raw(id).row()).collect();
            updater_mut(model).insert_all_inverses(plan.ty, &rows);
        }
        Ok(ids)
    })
}

/// Activates a batch of objects that have been written.
fn activate<M: Model, N: New<M>>(model: &mut M, ids: &[N::Id]) -> Result<(), Error> {
    let (plan, updater) = (plan_of::<N::Id>(), updater_mut(model));
    let mut rows = ids.iter().map(|&id| N::Id::__raw(id).row());
    if ids.len() == BATCH {
        updater.data().prefetch_keys(plan, rows.clone());
    }
    let is_valid = N::__SETS_SIMPLE_ENDS && plan.info().is_valid_on_insert;
    rows.try_for_each(
        #[inline(always)]
        |row| updater.activate(plan, row, is_valid),
    )
}

/// The same items, taken from the iterator a batch at a time. If producing them misses the cache,
/// those misses overlap in a loop that does nothing else.
fn in_batches<T>(items: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    let (mut items, mut batch) = (items.fuse(), Vec::new());
    std::iter::from_fn(move || {
        if batch.is_empty() {
            batch.extend(items.by_ref().take(BATCH));
            batch.reverse();
        }
        batch.pop()
    })
}
