//! The static description of a model.
//!
//! The macro writes one [`RawSchema`] for each model, as constant tables. Everything in it is named
//! by its position in one of those tables. [`Schema`] is the face that users see.

mod blank;
mod bounds;
mod dependencies;
pub(crate) mod matching;
mod paths;
mod plan;
mod raw;
mod reflect;
mod refusals;
mod retired;

pub use blank::{MANY, OPTIONAL};
pub use bounds::{Bounds, bounds};
pub use dependencies::*;
pub use paths::{PathInfo, PathStep};
pub(crate) use plan::{Key, Link, LinkCopy, Plan, Route, TypeCopy, unrolled};
pub use raw::*;
pub use reflect::{MemberKind, MemberSchema, Schema, TypeSchema, reflect};
pub use retired::{RetiredMember, RetiredType, Retirements};
