//! Runs seeded random updates on many models and on an oracle, and compares the two.
//!
//! `spec` lists the models as data. The build script writes each as a `relations!` block with a
//! `facade` that calls it by number, `oracle` is a list of tuples that follows the manual, and
//! `driver` feeds both the calls that `random_call` makes up.

mod driver;
mod facade;
mod oracle;
mod random_call;
mod spec;

mod models {
    include!(concat!(env!("OUT_DIR"), "/models.rs"));
}
