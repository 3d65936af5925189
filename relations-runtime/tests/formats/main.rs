//! Saving and loading through every kind of serde format.

mod changes;
mod damage;
mod embedding;
mod fixtures;
mod format;
mod limits;
mod own_types;
mod retired;
mod retired_orders;
mod retyped;
mod rich;
mod serials;
mod values;
