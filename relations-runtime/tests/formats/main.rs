//! Saving and loading through every kind of serde format.

mod changes;
mod damage;
mod embedding;
mod fixtures;
mod format;
mod retired;
mod retyped;
mod rich;
mod serials;
mod values;
