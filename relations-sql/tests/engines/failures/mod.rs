//! Disks, connections and servers that fail, or that cannot be trusted.

mod connections;
mod disks;
mod failovers;
mod proxy;
mod server;
mod sessions;
mod tls;
