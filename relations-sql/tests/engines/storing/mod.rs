//! Creating, opening and copying a database, and what its tables hold.

mod backups;
mod fixtures;
mod foreign;
mod options;
pub mod tables;
mod values;
