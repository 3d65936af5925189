//! Loads the Chinook music store from a folder of CSV files, and reports on it by navigation.

mod load;
mod model;
mod money;
mod report;
mod table;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [folder] = &arguments[..] else {
        eprintln!("usage: chinook FOLDER, where FOLDER holds Album.csv and the other ten tables");
        return ExitCode::from(2);
    };
    let outcome = load::load(folder)
        .and_then(|db| Ok(io::stdout().write_all(report::report(&db).as_bytes())?));
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
