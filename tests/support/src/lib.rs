//! What the tests of several packages share: the folder of outside data, and throwaway databases.

pub mod data;
#[cfg(feature = "database")]
pub mod database;
