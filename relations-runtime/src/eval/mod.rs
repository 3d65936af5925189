//! What compiled expressions call: arithmetic that cannot wrap, aggregates, and bags.
//!
//! A `member` argument is the name of the derived member, for the message if it overflows.

mod aggregate;
mod bag;
mod foreign;
mod incremental;
pub(crate) mod nav;
mod number;
mod recursion;
mod sets;
mod summaries;

pub use aggregate::*;
pub use bag::*;
pub use foreign::*;
pub use incremental::{Incremental, OverEnd, OverType};
pub use number::*;
pub use recursion::*;
pub use sets::*;
pub use summaries::{Extremes, Listing, Totals};
