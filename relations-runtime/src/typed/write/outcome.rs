//! The three return types of an update: a value, a value or a stale id, a value or any error.

use crate::error::{Error, StaleId};

/// What an update that yields `T` returns.
pub trait Outcome<T> {
    fn narrow(result: Result<T, Error>) -> Self;
}

/// The error type of an update.
pub trait Failure: Sized {
    /// What an update with this error type returns if it is given no id, and so can meet no stale
    /// one.
    type WithoutId: Outcome<()>;

    fn narrow(error: Error) -> Self;
}

/// Drops from a result the errors that the macro has ruled out.
#[inline]
pub fn narrow<T, O: Outcome<T>>(result: Result<T, Error>) -> O {
    O::narrow(result)
}

impl<T> Outcome<T> for T {
    #[inline]
    fn narrow(result: Result<T, Error>) -> T {
        result.unwrap_or_else(|error| ruled_out(&error))
    }
}

impl<T, E: Failure> Outcome<T> for Result<T, E> {
    #[inline]
    fn narrow(result: Result<T, Error>) -> Self {
        result.map_err(E::narrow)
    }
}

impl Failure for StaleId {
    type WithoutId = ();

    fn narrow(error: Error) -> Self {
        match error {
            Error::Stale(stale) => stale,
            other => ruled_out(&other),
        }
    }
}

impl Failure for Error {
    type WithoutId = Result<(), Error>;

    #[inline]
    fn narrow(error: Error) -> Self {
        error
    }
}

#[cold]
fn ruled_out(error: &Error) -> ! {
    unreachable!("an update failed in a way that its signature rules out: {error}")
}
