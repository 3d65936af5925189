//! Changing one byte of a large attribute.

use std::hint::black_box;

use relations_runtime::{Error, relations};

use crate::race::Rounds;
use crate::report::Report;
use crate::settings;
use crate::stopwatch::Stopwatch;
use crate::workload::{OURS, scaled};

relations! {
    model Picture;
    entity Layer { #[unique] name: String, #[in_place] pixels: Vec<u8> }
}

const STEP: &str = "Change one byte";
/// Few enough for the side that copies.
const STROKES: usize = 100;

/// Reports the time for one change, against the same with a history and against a plain `Vec`.
pub fn report(report: &mut Report) {
    let bytes = scaled(16 << 20, settings::divisor());
    report.race(
        &format!("{bytes} bytes"),
        Rounds::USUAL,
        &[
            (OURS, &|it| ours(bytes, 0, it).expect("no rule is broken")),
            ("with a history", &|it| ours(bytes, 1, it).expect("no rule is broken")),
            ("`Vec`", &|it| {
                let mut pixels = vec![1_u8; bytes];
                it.time_each(STEP, STROKES, || {
                    (0..STROKES).for_each(|at| black_box(&mut pixels)[at] += 1)
                });
                it.answer(pixels[..2 * STROKES].iter().copied());
            }),
        ],
    );
}

fn ours(bytes: usize, undo_limit: usize, stopwatch: &mut Stopwatch) -> Result<(), Error> {
    let mut db = Picture::new();
    let layer = db.insert(NewLayer::new("Sky", vec![1; bytes]))?;
    db.set_undo_limit(undo_limit);
    stopwatch.time_each(STEP, STROKES, || {
        (0..STROKES).try_for_each(|at| {
            black_box(&mut db).edit(layer).map(|mut it| it.update_pixels(|it| it[at] += 1))
        })
    })?;
    stopwatch.answer(db.view(layer).pixels()[..2 * STROKES].iter().copied());
    Ok(())
}
