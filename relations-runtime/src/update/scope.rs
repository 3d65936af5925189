//! All or nothing: the one mechanism behind single updates and transactions.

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
#[inline]
pub fn atomically<S: HasStore + ?Sized, T, E: From<Error>>(
    state: &mut S,
    update: impl FnOnce(&mut S) -> Result<T, E>,
) -> Result<T, E> {
    let journal = &mut state.any_store().journal;
    journal.open_scopes += 1;
    let mut scope = Scope { roll_back_to: Some(journal.steps.len()), state };

    let value = update(scope.state)?;
    let store = scope.state.any_store();
    if store.journal.open_scopes == 1 && !store.suspects.is_empty() {
        store.verify_suspects()?;
    }
    scope.roll_back_to = None;
    drop(scope);
    Ok(value)
}

/// Closes a scope however it is left.
struct Scope<'a, S: HasStore + ?Sized> {
    state: &'a mut S,
    roll_back_to: Option<usize>,
}

impl<S: HasStore + ?Sized> Drop for Scope<'_, S> {
    #[inline]
    fn drop(&mut self) {
        self.state.any_store().close_scope(self.roll_back_to);
    }
}

impl AnyStore {
    fn close_scope(&mut self, roll_back_to: Option<usize>) {
        self.journal.open_scopes -= 1;
        match roll_back_to {
            Some(mark) => self.roll_back(mark),
            None if self.journal.is_open() => {}
            None => self.commit(),
        }
        self.clear_suspects();
        self.drop_forgotten();
    }
}
