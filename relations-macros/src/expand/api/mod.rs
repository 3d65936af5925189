//! The items that a user of a model sees, with one file for each kind.

pub mod copying;
pub mod editor;
pub mod history;
pub mod id;
pub mod indexes;
pub mod keys;
pub mod mentions;
pub mod model;
pub mod new;
pub mod peek;
pub mod record;
pub mod saving;
pub mod storing;
pub mod subtypes;
pub mod transaction;
pub mod view;
