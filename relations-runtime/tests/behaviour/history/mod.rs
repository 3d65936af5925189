//! Undo, revisions and the change feed.

mod revisions;
mod transient;
mod undo;
