//! Scopes: the one mechanism that makes both single updates and transactions all or nothing.
//!
//! A scope takes a savepoint in the journal and runs a closure. If that fails or panics, the scope
//! rolls back to its savepoint. Scopes nest, and only the outermost one checks the constraints and the
//! invariants, and commits. So `db.insert(…)` is checked at once, while `tx.insert(…)` runs the same
//! code in a nested scope, and is checked when the transaction ends.

use std::{mem, thread};

use super::AnyStore;
use crate::error::Error;

/// A model, or a transaction on one.
pub trait HasStore {
    /// Whether the model has records, and so may have links that wait for a key.
    const HAS_RECORDS: bool = false;

    /// Whether the model has invariants.
    const HAS_INVARIANTS: bool = false;

    /// Its contents.
    fn any_store(&mut self) -> &mut AnyStore;

    /// Evaluates the invariants that may have changed, which takes the model's own code. Only the
    /// outermost scope calls this, once every bound holds.
    #[inline]
    fn check_invariants(&mut self) -> Result<(), Error> {
        Ok(())
    }
}

/// A scope in which the user's own code runs.
#[inline]
pub fn transaction<S: HasStore + ?Sized, T, E: From<Error>>(
    state: &mut S,
    update: impl FnOnce(&mut S) -> Result<T, E>,
) -> Result<T, E> {
    let journal = state.any_store().updater.journal_mut();
    let outer_start = journal.replace_transaction_start(journal.savepoint());
    let guard = InTransaction { state, outer_start };
    atomically(guard.state, update)
}

/// Makes the enclosing transaction the innermost one again when it is dropped.
struct InTransaction<'a, S: HasStore + ?Sized> {
    state: &'a mut S,
    outer_start: usize,
}

impl<S: HasStore + ?Sized> Drop for InTransaction<'_, S> {
    #[inline]
    fn drop(&mut self) {
        self.state.any_store().updater.journal_mut().replace_transaction_start(self.outer_start);
    }
}

/// A transaction in which objects may share a key. The outermost of these checks the keys at its end.
pub(crate) fn with_keys_deferred<S: HasStore + ?Sized, T>(
    state: &mut S,
    update: impl FnOnce(&mut S) -> Result<T, Error>,
) -> Result<T, Error> {
    transaction(state, |state| {
        let value = update(KeysDeferred::new(state).0)?;
        state.any_store().updater.verify_deferred_keys().map(|()| value)
    })
}

/// Defers keys until it is dropped.
struct KeysDeferred<'a, S: HasStore + ?Sized>(&'a mut S);

impl<'a, S: HasStore + ?Sized> KeysDeferred<'a, S> {
    fn new(state: &'a mut S) -> Self {
        state.any_store().updater.start_deferring_keys();
        Self(state)
    }
}

impl<S: HasStore + ?Sized> Drop for KeysDeferred<'_, S> {
    fn drop(&mut self) {
        self.0.any_store().updater.stop_deferring_keys();
    }
}

/// Runs `update` in a scope.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn atomically<S: HasStore + ?Sized, T, E: From<Error>>(
    state: &mut S,
    update: impl FnOnce(&mut S) -> Result<T, E>,
) -> Result<T, E> {
    atomically_then(state, update, |_, _| {})
}

/// Runs an `update` that returns whether it has changed anything. If it cannot be refused, and nothing
/// would read its steps, it runs in no scope, and the journal drops them. So the caller must then free
/// what a commit would, and last drop the garbage of the caches.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn atomically_if_needed<S: HasStore + ?Sized>(
    state: &mut S,
    can_be_refused: bool,
    update: impl FnOnce(&mut S) -> Result<bool, Error>,
) -> Result<bool, Error> {
    let needs_scope = can_be_refused || !state.any_store().updater.journal().is_idle();
    let mut scope = Scope::open_if(state, needs_scope);
    let has_changed = update(scope.state)?;
    if needs_scope {
        scope.verify()?;
    }
    mem::forget(scope);
    let store = state.any_store();
    if !needs_scope {
        debug_assert!(!store.updater.constraints().is_pending(), "an update has needed a scope");
        if has_changed {
            store.history.advance_revision();
        }
    } else if store.close_scope() {
        store.finish_scope();
    }
    Ok(has_changed)
}

/// Runs `update` in a scope, and then `last`, which must not fail, push a step or queue a constraint.
/// Coming after the commit, its cache misses overlap with those of the caller's next update.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn atomically_then<S: HasStore + ?Sized, T, E: From<Error>>(
    state: &mut S,
    update: impl FnOnce(&mut S) -> Result<T, E>,
    last: impl FnOnce(&mut AnyStore, &T),
) -> Result<T, E> {
    let mut scope = Scope::open_if(state, true);
    let value = update(scope.state)?;
    scope.verify()?;
    mem::forget(scope);
    let store = state.any_store();
    let step = Some(
        #[inline(always)]
        |store: &mut AnyStore| last(store, &value),
    );
    let mut pending = Last { store, step };
    if pending.store.close_scope() {
        pending.store.finish_scope();
    }
    pending.run();
    mem::forget(pending);
    Ok(value)
}

/// A step that runs even if a user's destructor panics in the commit before it.
struct Last<'a, F: FnOnce(&mut AnyStore)> {
    store: &'a mut AnyStore,
    step: Option<F>,
}

impl<F: FnOnce(&mut AnyStore)> Last<'_, F> {
    #[inline(always)]
    fn run(&mut self) {
        if let Some(step) = self.step.take() {
            step(self.store);
        }
    }
}

impl<F: FnOnce(&mut AnyStore)> Drop for Last<'_, F> {
    #[inline(always)]
    fn drop(&mut self) {
        self.run();
    }
}

/// Rolls back to its savepoint when it is dropped. A scope that succeeds forgets it instead.
struct Scope<'a, S: HasStore + ?Sized> {
    state: &'a mut S,
    /// `None` if the update needs no scope after all.
    savepoint: Option<usize>,
}

impl<'a, S: HasStore + ?Sized> Scope<'a, S> {
    #[inline(always)]
    fn open_if(state: &'a mut S, is_needed: bool) -> Self {
        let savepoint = is_needed.then(|| state.any_store().updater.journal_mut().open_scope());
        Self { state, savepoint }
    }

    /// This is a function of its own so that a debug build has one copy for each model, and not one
    /// for each update.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn verify(&mut self) -> Result<(), Error> {
        let updater = &mut self.state.any_store().updater;
        let has_forward_refs = S::HAS_RECORDS && updater.has_forward_refs();
        if has_forward_refs && let Some(savepoint) = self.savepoint {
            updater.resolve_forward_refs(savepoint);
        }
        if updater.journal().is_in_outermost_scope() {
            if has_forward_refs || updater.constraints().is_pending() {
                updater.verify()?;
            }
            self.state.check_invariants()?;
        }
        Ok(())
    }
}

impl<S: HasStore + ?Sized> Drop for Scope<'_, S> {
    #[inline]
    fn drop(&mut self) {
        let Some(savepoint) = self.savepoint else { return };
        self.state.any_store().abandon_scope(savepoint);
        // The restored invariants hold. Evaluating them now spares the next update that cost.
        if !self.state.any_store().updater.journal().is_open() && !thread::panicking() {
            _ = self.state.check_invariants();
        }
    }
}

impl AnyStore {
    /// Closes a scope that has succeeded. Most need nothing more, and for the others this returns `true`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close_scope(&mut self) -> bool {
        let updater = &mut self.updater;
        updater.journal_mut().close_scope();
        if updater.journal().is_open() {
            return updater.constraints().has_unchecked_bounds() || updater.has_garbage();
        }
        let needs_more = updater.journal().needs_full_commit()
            || updater.constraints().is_pending()
            || updater.has_garbage();
        if !needs_more && !updater.journal().steps().is_empty() {
            updater.journal_mut().clear_steps();
            self.history.advance_revision();
        }
        needs_more
    }

    fn finish_scope(&mut self) {
        if self.updater.journal().is_open() {
            self.updater.skip_valid_objects();
        } else {
            self.history.commit(&mut self.updater);
        }
        self.updater.drop_garbage();
    }

    #[cold]
    fn abandon_scope(&mut self, savepoint: usize) {
        let updater = &mut self.updater;
        updater.journal_mut().close_scope();
        updater.roll_back(savepoint);
        updater.skip_valid_objects();
        // Comparing keys runs the user's code, and a second panic would abort.
        if !thread::panicking() {
            updater.drop_ended_conflicts();
        }
        updater.drop_garbage();
    }
}
