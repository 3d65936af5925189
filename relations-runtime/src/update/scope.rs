//! All or nothing: the one mechanism behind single updates and transactions.

use std::mem;

use super::{AnyStore, Error};

/// A model, or the store inside one.
pub trait HasStore {
    fn any_store(&mut self) -> &mut AnyStore;
}

impl HasStore for AnyStore {
    #[inline]
    fn any_store(&mut self) -> &mut AnyStore {
        self
    }
}

/// Runs `update`, and undoes it if it fails or panics. The outermost call also checks bounds.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn atomically<S: HasStore + ?Sized, T, E: From<Error>>(
    state: &mut S,
    update: impl FnOnce(&mut S) -> Result<T, E>,
) -> Result<T, E> {
    let journal = &mut state.any_store().journal;
    journal.open_scopes += 1;
    let scope = Scope { mark: journal.steps.len(), state };

    let value = update(scope.state)?;
    let store = scope.state.any_store();
    if !store.suspects.is_empty() && store.journal.open_scopes == 1 {
        store.verify_suspects()?;
    }
    mem::forget(scope);
    state.any_store().close_scope();
    Ok(value)
}

/// Rolls back to the step at `mark`, unless it is forgotten.
struct Scope<'a, S: HasStore + ?Sized> {
    state: &'a mut S,
    mark: usize,
}

impl<S: HasStore + ?Sized> Drop for Scope<'_, S> {
    #[inline]
    fn drop(&mut self) {
        self.state.any_store().abandon_scope(self.mark);
    }
}

impl AnyStore {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close_scope(&mut self) {
        self.journal.open_scopes -= 1;
        if self.journal.is_open() {
            self.clear_suspects()
        } else {
            self.commit()
        }
        self.drop_forgotten();
    }

    #[cold]
    fn abandon_scope(&mut self, mark: usize) {
        self.journal.open_scopes -= 1;
        self.roll_back(mark);
        self.clear_suspects();
        self.drop_forgotten();
    }
}
