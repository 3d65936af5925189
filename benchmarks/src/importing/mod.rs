//! Inserting records, against mapping each field and foreign key by hand.

mod by_hand;
mod orders;
mod table;

use std::path::Path;

use relations_examples::chinook::{self, Chinook};

use crate::race::Rounds;
use crate::report::Report;
use crate::settings::shared_data;
use crate::stopwatch::Stopwatch;

/// Adds the tables.
pub fn report(report: &mut Report) {
    orders::report(report);
    let Some(folder) = shared_data("chinook") else { return };
    let side = |load: fn(&Path) -> table::Result<Chinook>| {
        let folder = folder.clone();
        move |stopwatch: &mut Stopwatch| {
            let db = stopwatch.time("Load", || load(&folder).expect("the CSV files are whole"));
            stopwatch.answer(serde_json::to_vec(&db).expect("Chinook has no floats"));
        }
    };
    report.race(
        "Chinook from CSV",
        Rounds::USUAL,
        &[("records", &side(chinook::load)), ("by hand", &side(by_hand::load))],
    );
}
