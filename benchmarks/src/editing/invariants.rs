//! The cost of an invariant as the model grows, against the same test written at each update.

use fastrand::Rng;

use crate::race::Rounds;
use crate::report::Report;
use crate::stopwatch::Stopwatch;

const BOOKINGS_PER_ROOM: usize = 5;
/// The updates go to this many rooms, so that cache misses do not grow with the model.
const IN_USE: usize = 200;
const UPDATES: usize = 50_000;

/// A model, and the workload on it. `$checks` says whether the caller must test the rule itself.
macro_rules! hotel {
    ($checks:literal, $($rule:tt)*) => {
        use relations_runtime::{Error, relations};

        use super::*;

        relations! {
            model Hotel;
            entity Room { #[unique] number: u32, beds: u32 }
            entity Booking { room: Room <- * bookings, guests: u32, $($rule)* }
        }

        pub fn run(size: usize, stopwatch: &mut Stopwatch) -> Result<(), Error> {
            let mut db = Hotel::new();
            let numbers = 0..(size / BOOKINGS_PER_ROOM) as u32;
            let rooms = db.insert_all(numbers.map(|number| NewRoom { number, beds: 4 }))?;
            let news = (0..size).map(|n| NewBooking { room: rooms[n % rooms.len()], guests: 1 });
            let bookings = db.insert_all(news)?;

            measure(stopwatch, "Set a booking's guests", |index, guests| {
                let booking = bookings[index];
                (!$checks || guests <= db.view(booking).room().beds())
                    && db.edit(booking).is_ok_and(|mut it| it.set_guests(guests).is_accepted())
            });
            measure(stopwatch, "Set a room's beds", |index, beds| {
                let room = rooms[index];
                (!$checks || db.view(room).bookings().all(|it| it.guests() <= beds))
                    && db.edit(room).is_ok_and(|mut it| it.set_beds(beds).is_accepted())
            });
            measure(stopwatch, "Insert and remove a booking", |index, guests| {
                let room = rooms[index];
                (!$checks || guests <= db.view(room).beds())
                    && db.insert(NewBooking { room, guests }).is_ok_and(|it| db.remove(it).is_ok())
            });
            Ok(())
        }
    };
}

mod declared {
    hotel!(false, #[invariant] fits: bool = guests <= room.beds);
}

mod by_hand {
    hotel!(true,);
}

/// What a setter returns, with the invariant or without.
trait Verdict {
    fn is_accepted(&self) -> bool;
}

impl Verdict for () {
    fn is_accepted(&self) -> bool {
        true
    }
}

impl<E> Verdict for Result<(), E> {
    fn is_accepted(&self) -> bool {
        self.is_ok()
    }
}

/// The answer is how many updates were accepted.
fn measure(
    stopwatch: &mut Stopwatch,
    step: &'static str,
    mut update: impl FnMut(usize, u32) -> bool,
) {
    let mut rng = Rng::with_seed(1);
    stopwatch.lap_each(step, UPDATES, || {
        (0..UPDATES).filter(|_| update(rng.usize(..IN_USE), rng.u32(1..=5))).count() as u64
    });
}

/// Reports nanoseconds per update, of which some are refused.
pub fn report(report: &mut Report) {
    report.scaling("Bookings", "a test by hand before each update", Rounds::FEW, |size| {
        (
            move |it: &mut Stopwatch| declared::run(size, it).expect("the first bookings fit"),
            move |it: &mut Stopwatch| by_hand::run(size, it).expect("the first bookings fit"),
        )
    });
}
