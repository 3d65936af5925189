//! Ranks the posts and comments of a social network, at first and after each of twenty changes.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use relations_examples::social::Network;
use relations_examples::social::facts::{CHANGES, Result, each_fact};

fn main() -> ExitCode {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [folder] = &arguments[..] else {
        eprintln!("usage: social FOLDER, where FOLDER holds csv-users-initial.csv and the rest");
        return ExitCode::from(2);
    };
    if let Err(error) = report(folder).and_then(|text| Ok(io::stdout().write_all(text.as_bytes())?))
    {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn report(folder: &Path) -> Result<String> {
    let (mut db, mut first, mut second) = (Network::new(), String::new(), String::new());
    for iteration in 0..=CHANGES {
        each_fact(folder, iteration, |fact| db.add(&fact))?;
        first += &format!("Q1 {iteration} {}\n", joined(db.top_posts()));
        second += &format!("Q2 {iteration} {}\n", joined(db.top_comments()));
    }
    Ok(first + &second)
}

fn joined(ids: impl Iterator<Item = u64>) -> String {
    ids.map(|id| id.to_string()).collect::<Vec<_>>().join("|")
}
