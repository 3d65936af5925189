//! Workloads, each written for a `relations!` model and for its peers.

pub mod derived;
pub mod enrollment;
pub mod hub;
pub mod queries;
pub mod race;
pub mod social;
