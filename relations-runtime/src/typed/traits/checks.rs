//! The checks that need the model's own code: its invariants and its cached members.

use super::model::{Model, updater, updater_mut};
use crate::error::Error;
use crate::transaction::{AnyStore, HasStore};

impl<M: Model> HasStore for M {
    const HAS_RECORDS: bool = M::__SCHEMA.has_records;

    #[inline]
    fn any_store(&mut self) -> &mut AnyStore {
        self.store_mut()
    }

    #[inline]
    fn check_invariants(&mut self) -> Result<(), Error> {
        if const { M::__SCHEMA.has_invariants() } {
            verify_invariants(self)?;
            updater_mut(self).drop_checked_invariants();
        }
        Ok(())
    }
}

pub(crate) fn verify_invariants<M: Model>(model: &M) -> Result<(), Error> {
    updater(model).verify_invariants(&|invariant, row| model.__holds(invariant, row))
}

/// For data that has just been loaded: the first invariant that does not hold, its object, and if it
/// has panicked, as on an overflow, the message.
#[cfg(feature = "serde")]
pub(crate) fn broken_invariant<M: Model>(
    model: &mut M,
) -> Option<(crate::storage::TypedRow, &'static str, Option<String>)> {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    let message = std::cell::Cell::new(None);
    let broken = updater(model).first_false_invariant(&|invariant, row| {
        catch_unwind(AssertUnwindSafe(|| model.__holds(invariant, row))).unwrap_or_else(|panic| {
            let text = panic
                .downcast_ref::<&str>()
                .copied()
                .or(panic.downcast_ref::<String>().map(String::as_str));
            message.set(Some(text.unwrap_or("its code has panicked").to_owned()));
            false
        })
    });
    updater_mut(model).drop_checked_invariants();
    broken.map(|(object, member)| (object, member, message.take()))
}

/// For a state that held before. Working its invariants out now spares the next update that cost.
pub fn check_restored<M: Model>(model: &mut M) {
    _ = model.check_invariants();
}

/// Verifies every rule, and the storage itself.
pub fn check<M: Model>(model: &M) -> Result<(), Error> {
    updater(model).constraints().audit(updater(model).describer())?;
    verify_invariants(model)?;
    model.__verify_caches()
}
