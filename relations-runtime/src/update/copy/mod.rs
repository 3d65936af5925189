//! Copying objects, within one model or from another.
//!
//! A copy takes three steps. A [`Selection`] finds the originals: a page, say, and the shapes that
//! it owns. A [`CopyPlan`] matches their types and members with this model's, and lists the links
//! to make. Only then is anything written, so it makes no difference whether the source is this
//! model.

mod build;
mod copies;
mod counterparts;
mod orders;
mod plan;
mod selection;

pub use copies::Copies;
pub(crate) use plan::CopyPlan;
pub(crate) use selection::Selection;
