//! Reports on the Chinook music store, from CSV files or a saved model, and can save it as JSON.

use std::error::Error;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use relations_examples::chinook::{self, Chinook};
use relations_runtime::json;

const USAGE: &str = "usage: chinook SOURCE [SAVE_AS.json]
SOURCE is a folder with Album.csv and the other ten tables, or a file that this program saved";

fn main() -> ExitCode {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let ([source] | [source, _]) = &arguments[..] else {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    };
    match run(source, arguments.get(1)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(source: &Path, save_as: Option<&PathBuf>) -> Result<(), Box<dyn Error>> {
    let db: Chinook = if source.is_dir() { chinook::load(source)? } else { json::open(source)? };
    save_as.into_iter().try_for_each(|path| json::save(&db, path))?;
    Ok(io::stdout().write_all(chinook::report(&db).as_bytes())?)
}
