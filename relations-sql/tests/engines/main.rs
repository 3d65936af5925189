//! Everything that a database promises, on SQLite and on PostgreSQL. One binary, so that it links once.

mod failures;
mod migration;
mod sharing;
mod storing;

/// Declares a model that can be stored, in a module of its own.
macro_rules! version {
    ($name:ident: $($declarations:tt)*) => {
        mod $name {
            relations_runtime::relations! { #[derive(Serialize, Deserialize)] $($declarations)* }
        }
    };
}
use version;

/// Two models are equal if they save alike: in every value, link, order and serial.
fn saved(model: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(model).unwrap()
}
