//! The checks that need the model's own code: its invariants and its cached members.

use super::model::{Model, updater, updater_mut};
use crate::error::Error;
use crate::transaction::{AnyStore, HasStore};

impl<M: Model> HasStore for M {
    const HAS_RECORDS: bool = M::__SCHEMA.has_records;
    const HAS_INVARIANTS: bool = M::__SCHEMA.has_invariants();

    #[inline]
    fn any_store(&mut self) -> &mut AnyStore {
        self.store_mut()
    }

    #[inline]
    fn check_invariants(&mut self) -> Result<(), Error> {
        if Self::HAS_INVARIANTS && updater(self).has_dirty_invariants() {
            verify_invariants(self)?;
            updater_mut(self).drop_checked_invariants();
        }
        Ok(())
    }
}

/// Evaluates the dirty invariants, and fails on the first that is false.
pub(crate) fn verify_invariants<M: Model>(model: &M) -> Result<(), Error> {
    updater(model).verify_invariants(&|invariant, row| model.__holds(invariant, row))
}

/// Checks data that has just been loaded. Returns the object and the name of the first invariant
/// that does not hold. If evaluating it has panicked, as on an overflow, also returns the panic's
/// message.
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

/// Evaluates the dirty invariants of a model that an undo, a redo or a clone has brought to an
/// earlier state. They held in that state, so the result is not needed, but the next update is
/// spared the cost.
pub fn check_restored<M: Model>(model: &mut M) {
    _ = model.check_invariants();
}

/// Verifies every rule, and the storage itself.
pub fn check<M: Model>(model: &M) -> Result<(), Error> {
    updater(model).constraints().audit(updater(model).describer())?;
    verify_invariants(model)?;
    model.__verify_caches()
}
