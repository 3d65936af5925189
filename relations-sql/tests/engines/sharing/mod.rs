//! Several processes, and other tools, that use one database.

mod catching_up;
pub mod other_tools;
pub mod processes;
