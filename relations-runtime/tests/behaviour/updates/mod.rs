//! Changing a model, and the rules that refuse a change.

mod acyclic_paths;
mod bulk;
mod copying;
mod deferred_keys;
mod errors;
mod in_place;
mod invariants;
mod links;
mod order;
mod ownership;
mod panics;
mod ranges;
mod removal;
mod scale;
mod secrets;
mod transactions;
mod without_scope;
