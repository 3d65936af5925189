//! Everything that a database promises, on SQLite and on PostgreSQL. One binary, so that it links once.

mod disks;
mod failovers;
mod failures;
mod fixtures;
mod migrations;
mod options;
mod outsiders;
mod place;
mod processes;
mod proxy;
mod server;
mod sessions;
mod sharing;
mod tables;
mod tls;
mod values;

/// Two models are equal if they save alike: in every value, link, order and serial.
fn saved(model: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(model).unwrap()
}
