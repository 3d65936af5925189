//! Copying objects, within one model or from another.
//!
//! The source is only read at first: a [`Selection`] of its objects, then a [`CopyPlan`] of their
//! copies in this model's terms. So it makes no difference whether the source is this model.

mod build;
mod copies;
mod counterparts;
mod orders;
mod plan;
mod selection;

pub use copies::Copies;
pub(crate) use plan::CopyPlan;
pub(crate) use selection::Selection;
