//! Copying objects, within one model or from another.
//!
//! The source is only read at first: a [`Selection`] of its objects, then a [`Blueprint`] of their
//! copies in this model's terms. So it makes no difference whether the source is this model.

mod blueprint;
mod build;
mod copies;
mod counterparts;
mod orders;
mod selection;

pub(crate) use blueprint::Blueprint;
pub use copies::Copies;
pub(crate) use selection::Selection;
