//! All or nothing: the one mechanism behind single updates and transactions.

use std::{mem, thread};

use super::AnyStore;
use crate::error::Error;

/// A model, or a transaction on one.
pub trait HasStore {
    /// Whether a link may be waiting for a key.
    const HAS_RECORDS: bool = false;

    /// Its contents.
    fn any_store(&mut self) -> &mut AnyStore;

    /// Works out the invariants that are in doubt, which takes the model's own code. Only the
    /// outermost scope asks, once every bound holds.
    #[inline]
    fn settle_invariants(&mut self) -> Result<(), Error> {
        Ok(())
    }
}

/// A scope in which the user's own code runs.
#[inline]
pub fn transaction<S: HasStore + ?Sized, T, E: From<Error>>(
    state: &mut S,
    update: impl FnOnce(&mut S) -> Result<T, E>,
) -> Result<T, E> {
    let journal = &mut state.any_store().journal;
    let outer = mem::replace(&mut journal.floor, journal.steps.len());
    let floor = Floor { state, outer };
    atomically(floor.state, update)
}

/// Gives the journal the floor of the enclosing transaction again.
struct Floor<'a, S: HasStore + ?Sized> {
    state: &'a mut S,
    outer: usize,
}

impl<S: HasStore + ?Sized> Drop for Floor<'_, S> {
    #[inline]
    fn drop(&mut self) {
        self.state.any_store().journal.floor = self.outer;
    }
}

/// Runs `update`, and undoes it if it fails or panics. The outermost call also checks bounds
/// and invariants.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn atomically<S: HasStore + ?Sized, T, E: From<Error>>(
    state: &mut S,
    update: impl FnOnce(&mut S) -> Result<T, E>,
) -> Result<T, E> {
    atomically_then(state, update, |_, _| {})
}

/// The same, with a `last` step that cannot fail, needs no journal and changes no suspect. It runs
/// after the bookkeeping, so that its cache misses overlap with those of the caller's next update.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn atomically_then<S: HasStore + ?Sized, T, E: From<Error>>(
    state: &mut S,
    update: impl FnOnce(&mut S) -> Result<T, E>,
    last: impl FnOnce(&mut AnyStore, &T),
) -> Result<T, E> {
    let journal = &mut state.any_store().journal;
    journal.open_scopes += 1;
    let mut scope = Scope { mark: journal.steps.len(), state };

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
    drop(pending);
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

/// Rolls back to the step at `mark`, unless it is forgotten.
struct Scope<'a, S: HasStore + ?Sized> {
    state: &'a mut S,
    mark: usize,
}

impl<S: HasStore + ?Sized> Scope<'_, S> {
    /// Apart from its caller, so that a debug build has one copy for each model and not each update.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn verify(&mut self) -> Result<(), Error> {
        let store = self.state.any_store();
        if S::HAS_RECORDS {
            store.link_arrivals(self.mark);
        }
        if store.journal.open_scopes == 1 {
            if !store.suspects.is_empty() {
                store.verify_suspects()?;
            }
            self.state.settle_invariants()?;
        }
        Ok(())
    }
}

impl<S: HasStore + ?Sized> Drop for Scope<'_, S> {
    #[inline]
    fn drop(&mut self) {
        self.state.any_store().abandon_scope(self.mark);
        // What is restored held before. Working it out now spares the next update that cost.
        if !self.state.any_store().journal.is_open() && !thread::panicking() {
            _ = self.state.settle_invariants();
        }
    }
}

impl AnyStore {
    /// Returns whether there is more to do.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close_scope(&mut self) -> bool {
        self.journal.open_scopes -= 1;
        if self.journal.is_open() {
            return self.suspects.has_uncleared() || self.search.has_forgotten();
        }
        let has_chores = self.is_observed
            || self.journal.needs_freeing()
            || !self.suspects.is_empty()
            || self.search.has_forgotten();
        if !has_chores && !self.journal.steps.is_empty() {
            self.journal.steps.clear();
            self.revisions.advance();
        }
        has_chores
    }

    fn finish_scope(&mut self) {
        if self.journal.is_open() {
            self.clear_suspects()
        } else {
            self.commit()
        }
        self.drop_garbage();
    }

    #[cold]
    fn abandon_scope(&mut self, mark: usize) {
        self.journal.open_scopes -= 1;
        self.roll_back(mark);
        self.clear_suspects();
        if !thread::panicking() {
            self.drop_ended_contests();
        }
        self.drop_garbage();
    }
}
