//! What can be declared, and what is generated for it.

mod accepted;
mod attributes;
mod fragments;
mod inheritance;
mod model_types;
mod notation;
mod paper;
mod parts;
mod schema;
mod signatures;
pub mod university;
