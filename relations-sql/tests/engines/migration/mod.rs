//! Opening a database with a declaration that has changed.

mod changes;
mod dependents;
mod deploys;
mod upgrades;
mod versions;
