//! Runs seeded random updates on many models and on an oracle, and compares the two.
//!
//! `spec` lists the models as data, and `rules` gives some of them invariants.
//! The build script writes each as a `relations!` block with a
//! `facade` that calls it by number, `oracle` is a list of tuples that follows the manual, and
//! `driver` feeds both the calls that `random_call` makes up. Between them, `lifecycle` clones,
//! saves, loads, undoes and redoes, and `mirror` follows the change feed. `sql` runs some of the
//! models in databases.

mod copying;
mod driver;
mod facade;
mod lifecycle;
mod mirror;
mod oracle;
mod random_call;
mod records;
mod rules;
mod spec;
mod sql;

mod models {
    include!(concat!(env!("OUT_DIR"), "/models.rs"));
}
