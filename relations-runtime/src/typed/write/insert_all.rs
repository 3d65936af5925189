//! Inserting and removing many objects in one update.

use super::insert::{Mode, New, write};
use crate::error::Error;
use crate::storage::BATCH;
use crate::transaction::atomically;
use crate::typed::traits::{Id, Model, plan_of, updater_mut};

/// An endless iterator may still end in an error, so its length is trusted only this far.
const MOST_RESERVED: usize = 1 << 22;

/// Adds objects as one update, and returns their ids in order.
pub fn insert_all<M: Model, N: New<M>>(
    model: &mut M,
    news: impl IntoIterator<Item = N>,
) -> Result<Vec<N::Id>, Error> {
    let news = news.into_iter();
    atomically(model, |model| {
        let (plan, expected) = (plan_of::<N::Id>(), news.size_hint().0.min(MOST_RESERVED));
        let store = updater_mut(model);
        let (mark, mut ids) = (store.journal().savepoint(), Vec::with_capacity(expected));
        plan.each_type(|route, _| store.data_mut().reserve_keys(route.to, expected));
        // Objects that make no other links can wait for each other, and look for their keys together.
        let batch =
            if N::__SETS_SIMPLE_ENDS && plan.info().has_only_simple_ends { BATCH } else { 1 };
        let mut alive = 0;
        for new in in_batches(news) {
            let id = updater_mut(model).create(plan, Some(mark));
            if let Err(error) = write(model, id.row(), new, Mode::Bulk) {
                return activate::<M, N>(model, &ids[alive..]).and(Err(error));
            }
            ids.push(N::Id::__from_raw(id));
            if ids.len() - alive == batch {
                activate::<M, N>(model, &ids[alive..])?;
                alive = ids.len();
            }
        }
        activate::<M, N>(model, &ids[alive..])?;
        if N::__SETS_SIMPLE_ENDS {
            let rows: Vec<_> = ids.iter().map(|&id| N::Id::__raw(id).row()).collect();
            updater_mut(model).insert_all_inverses(plan.ty, &rows);
        }
        Ok(ids)
    })
}

fn activate<M: Model, N: New<M>>(model: &mut M, ids: &[N::Id]) -> Result<(), Error> {
    let (plan, store) = (plan_of::<N::Id>(), updater_mut(model));
    let mut rows = ids.iter().map(|&id| N::Id::__raw(id).row());
    if ids.len() == BATCH {
        store.data().prefetch_keys(plan, rows.clone());
    }
    let is_valid = N::__SETS_SIMPLE_ENDS && plan.info().is_valid_on_insert;
    rows.try_for_each(
        #[inline(always)]
        |row| store.activate(plan, row, is_valid),
    )
}

/// The same items, fetched ahead in a loop that does nothing else.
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
