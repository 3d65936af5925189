//! The layer between generated code and the store: it turns typed ids and views into rows and calls.
//!
//! Each generated method forwards to a generic function here. So the logic is written once, and the
//! expansion stays small. Each module uses only those below it.
//!
//! | Module | Job |
//! |---|---|
//! | [`model_type`] | Finds the members of a model type in a model. |
//! | [`mod@write`] | The updates: editors, inserting, removing, copying, transactions and undo. |
//! | [`read`] | Views, peeks, their iterators, and cached values. |
//! | [`read_lists`] | Checks each read of Rust code against its `reads(…)` list. |
//! | [`traits`] | What generated code implements, and what it asks of the user's types. |

pub(crate) mod model_type;
pub(crate) mod read;
pub(crate) mod read_lists;
pub(crate) mod traits;
pub(crate) mod write;
