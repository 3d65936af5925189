//! The static description of a model, and its public face.

mod bounds;
mod dependencies;
mod raw;
mod reflect;

pub use bounds::{Bounds, bounds};
pub use dependencies::*;
pub use raw::*;
pub use reflect::{MemberKind, MemberSchema, Schema, TypeSchema, reflect};
