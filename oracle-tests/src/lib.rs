//! Judges generated models against naive reference implementations. The build script writes the
//! models, so that the real macro compiles them.
#![cfg(test)]

mod expressions;
mod large;
mod updates;
