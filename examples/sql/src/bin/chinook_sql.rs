//! Stores the Chinook music store in a database, and reports on it from there.

use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;

use relations_examples::chinook::{self, Chinook};
use relations_sql::Database;

const USAGE: &str = "usage: chinook_sql URL [FOLDER]
URL is sqlite:PATH or postgres://…. With FOLDER, which has Album.csv and the other ten tables, it stores those first";

fn run(url: &str, folder: Option<&String>) -> Result<(), Box<dyn Error>> {
    if let Some(folder) = folder {
        Database::create(url, chinook::load(folder.as_ref())?)?;
    }
    let db = Database::<Chinook>::open(url)?;
    Ok(io::stdout().write_all(chinook::report(db.model()).as_bytes())?)
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let ([url] | [url, _]) = &arguments[..] else {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    };
    let outcome = run(url, arguments.get(1)).inspect_err(|error| eprintln!("error: {error}"));
    outcome.map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
