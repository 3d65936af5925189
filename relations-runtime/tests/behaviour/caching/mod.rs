//! Cached members, which must always give what the uncached ones give.

mod aggregates;
mod cached;
mod cached_queries;
mod cached_twins;
mod cutoff;
mod hubs;
mod reads;
