//! The programs are under `bin/`. This library makes the samples of the manual's page on SQL into tests.

#[cfg(doctest)]
#[doc = include_str!("../../../docs/sql.md")]
mod sql {}
