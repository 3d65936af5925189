//! Saving and loading through every kind of serde format.

mod changes;
mod damage;
mod embedding;
mod fixtures;
#[allow(dead_code, reason = "the tests of evolution use the rest")]
mod format;
mod limits;
mod loading;
mod rich;
mod saving;
mod serials;
