//! Judges generated models against naive reference implementations. The build script writes the
//! models, so that the real macro compiles them.
#![cfg(test)]

mod expressions;
#[cfg(long_runs)]
mod large;
mod updates;
