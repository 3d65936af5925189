//! What is derived from the data and kept: cached values, incremental aggregates and lazy indexes.
//!
//! All three work alike. An update only marks what may be out of date, and the next read evaluates
//! it.

mod aggregate;
mod cache;
mod lazy_index;
mod old_memo;
mod slot;

pub(crate) use aggregate::SHORT_END;
pub use aggregate::{AnyAggregate, IncrementalAggregate, Summary};
pub use cache::{AnyCache, Cache, QUERY_ROW};
pub use lazy_index::{AnyLazyIndex, LazyIndex};
pub use old_memo::DirtyInput;
pub(crate) use old_memo::Input;
pub use slot::{AtomicSlot, CacheSlot};
