//! Reading a model.

mod ids;
mod indexes;
mod keys;
mod nav;
mod non_empty;
mod peeks;
