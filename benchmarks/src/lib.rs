//! Workloads, each written for a `relations!` model and for its peers.

pub mod acyclic;
pub mod costs;
pub mod derived;
pub mod editing;
pub mod enrollment;
pub mod everyday;
pub mod following;
pub mod grouping;
pub mod hub;
pub mod importing;
pub mod loading;
pub mod markdown;
mod pairs;
mod peers;
pub mod queries;
pub mod race;
pub mod report;
pub mod settings;
pub mod social;
pub mod sql;
pub mod stopwatch;
pub mod tagging;
pub mod tree;
pub mod workload;
