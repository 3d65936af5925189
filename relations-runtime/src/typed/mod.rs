//! The traits and generic functions that generated code calls: ids, editors and iterators of views.

pub(crate) mod bulk;
pub(crate) mod cached;
pub(crate) mod copying;
pub(crate) mod deferring;
pub(crate) mod edit;
pub(crate) mod end_mut;
pub(crate) mod ends;
pub(crate) mod history;
pub(crate) mod id;
pub(crate) mod iter;
pub(crate) mod mapped;
pub(crate) mod model;
pub(crate) mod new;
pub(crate) mod non_empty;
pub(crate) mod order_mut;
pub(crate) mod outcome;
pub(crate) mod peek;
pub(crate) mod reads;
pub(crate) mod record;
pub(crate) mod requirements;
pub(crate) mod subtypes;
