//! Records in the best order and in the worst, against `insert` with look-ups in the best.

use relations_runtime::{Error, relations};

use crate::race::Rounds;
use crate::report::Report;
use crate::stopwatch::{Stopwatch, checksum};

relations! {
    #[record]
    model Firm;
    entity Office { #[unique] number: u32 }
    entity Clerk { #[unique] number: u32, office: Office <- * clerks, boss: Clerk? <- * reports }
}

/// Each clerk reports to the one before, and ten share an office.
fn clerk(number: u32) -> ClerkRecord {
    ClerkRecord { number, office: number / 10, boss: number.checked_sub(1) }
}

fn import(
    stopwatch: &mut Stopwatch,
    step: &'static str,
    size: u32,
    insert: impl FnOnce(&mut FirmTx<'_>) -> Result<(), Error>,
) {
    let mut db = Firm::new();
    stopwatch.time_each(step, size as usize, || db.transaction(insert).expect("every key comes"));
    let links =
        |it: Clerk<'_>| u64::from(it.office().number() + it.boss().map_or(0, Clerk::number));
    stopwatch.answer([checksum((0..size).filter_map(|it| db.clerk_by_number(it)).map(links))]);
}

const STEPS: [&str; 2] = ["Every key is there", "Every key comes later"];

fn records(size: u32, stopwatch: &mut Stopwatch) {
    let offices = |tx: &mut FirmTx<'_>| {
        (0..size.div_ceil(10))
            .try_for_each(|number| tx.insert_record(OfficeRecord { number }).map(drop))
    };
    import(stopwatch, STEPS[0], size, |tx| {
        offices(tx)?;
        (0..size).try_for_each(|number| tx.insert_record(clerk(number)).map(drop))
    });
    import(stopwatch, STEPS[1], size, |tx| {
        (0..size).rev().try_for_each(|number| tx.insert_record(clerk(number)).map(drop))?;
        offices(tx)
    });
}

fn by_hand(size: u32, stopwatch: &mut Stopwatch) {
    for step in STEPS {
        import(stopwatch, step, size, |tx| {
            (0..size.div_ceil(10))
                .try_for_each(|number| tx.insert(NewOffice { number }).map(drop))?;
            (0..size).map(clerk).try_for_each(|ClerkRecord { number, office, boss }| {
                let office = tx.office_by_number(office).expect("it was inserted");
                let boss = boss.and_then(|boss| tx.clerk_by_number(boss));
                tx.insert(NewClerk { number, office, boss }).map(drop)
            })
        });
    }
}

pub(super) fn report(report: &mut Report) {
    report.scaling("Records", "by hand", Rounds::USUAL, |size| {
        (
            move |stopwatch: &mut Stopwatch| records(size as u32, stopwatch),
            move |stopwatch: &mut Stopwatch| by_hand(size as u32, stopwatch),
        )
    });
}
