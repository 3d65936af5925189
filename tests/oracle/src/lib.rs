//! Judges generated models against naive reference implementations. The build script writes the
//! models, so that the real macro compiles them.
#![cfg(test)]

#[cfg(long_runs)]
mod advice {
    include!(concat!(env!("OUT_DIR"), "/advice.rs"));
}
mod changes;
mod column_types;
mod expressions;
#[cfg(long_runs)]
mod large;
mod logic;
mod panics;
mod updates;
mod user_types;
