//! The workload on models with the features of real ones, against slotmaps with the same.

use std::any::Any;

use super::bare_layout::{self, BareLayout};
use super::by_hand::{ByHand, Enrollment, Record};
use super::models::{cached, full, inherited, keyed, plain};
use super::roster::Roster;
use super::{BUILD, CHURN, Campus, FRESH, InBulk, Plan, build, navigate, shuffled};
use crate::race::Rounds;
use crate::report::Report;
use crate::settings;
use crate::stopwatch::Stopwatch;
use crate::workload::{BY_HAND, Entrant, OURS, Workload};

/// Each model, with our side and the peer's.
pub const MODELS: [(&str, [Entrant<Plan>; 2]); 5] = [
    ("Plain", sides::<plain::Site, ByHand>()),
    ("With a key", sides::<keyed::Site, ByHand<Enrollment, true>>()),
    ("With a supertype", sides::<inherited::Site, ByHand<Record>>()),
    ("With an unrelated cached member", sides::<cached::Site, ByHand>()),
    ("With all three", sides::<full::Site, ByHand<Record, true>>()),
];

/// As many steps as an editor would offer.
const UNDO_LIMIT: usize = 1_000;

const fn sides<Ours: InBulk, Peer: InBulk>() -> [Entrant<Plan>; 2] {
    [side::<Ours>(OURS), side::<Peer>(BY_HAND)]
}

const fn side<C: InBulk>(name: &'static str) -> Entrant<Plan> {
    Entrant { name, run: run::<C>, build: |plan| -> Box<dyn Any> { Box::new(build::<C>(plan).0) } }
}

/// Races each model against its peer.
pub fn report(report: &mut Report) {
    let plan = &Plan::new(settings::divisor());
    for (title, [ours, peer]) in MODELS {
        report.race(
            title,
            Rounds::FEW,
            &[(ours.name, &|it| (ours.run)(plan, it)), (peer.name, &|it| (peer.run)(plan, it))],
        );
    }
}

/// Races the plain model against its own layout with nothing else, and against slotmaps.
pub fn report_layout(report: &mut Report) {
    fn run<C: Campus>(plan: &Plan, stopwatch: &mut Stopwatch) {
        one_by_one(C::default(), plan, stopwatch, |_, _| {});
    }
    let plan = &Plan::new(settings::divisor());
    report.race(
        "Plain",
        Rounds::USUAL,
        &[
            (OURS, &|it| run::<plain::Site>(plan, it)),
            (bare_layout::NAME, &|it| run::<BareLayout>(plan, it)),
            (BY_HAND, &|it| run::<ByHand>(plan, it)),
        ],
    );
}

/// Races the plain model and the one with all three features against themselves without undo.
pub fn report_undo(report: &mut Report) {
    let plan = &Plan::new(settings::divisor());
    let mut race = |title, run: fn(&Plan, usize, &mut Stopwatch)| {
        let (on, off) = (|it: &mut _| run(plan, UNDO_LIMIT, it), |it: &mut _| run(plan, 0, it));
        report.race(title, Rounds::FEW, &[("undo on", &on), ("undo off", &off)]);
    };
    race("Plain", |plan, limit, stopwatch| {
        let mut site = plain::Site::default();
        site.0.set_undo_limit(limit);
        one_by_one(site, plan, stopwatch, |_, _| {});
    });
    race("With all three", |plan, limit, stopwatch| {
        let mut site = full::Site::default();
        site.0.set_undo_limit(limit);
        one_by_one(site, plan, stopwatch, |_, _| {});
    });
}

fn run<C: InBulk>(plan: &Plan, stopwatch: &mut Stopwatch) {
    one_by_one(C::default(), plan, stopwatch, |campus, stopwatch| {
        navigate(campus, FRESH, stopwatch)
    });
    in_bulk(C::default(), plan, stopwatch);
}

fn one_by_one<C: Campus>(
    mut campus: C,
    plan: &Plan,
    stopwatch: &mut Stopwatch,
    read: fn(&C, &mut Stopwatch),
) {
    let mut roster = stopwatch.time(BUILD, || Roster::build(&mut campus, plan));
    stopwatch.answer(roster.some_grades(&campus));
    read(&campus, stopwatch);
    stopwatch.time(CHURN, || roster.churn(&mut campus, plan));
    stopwatch.answer(roster.some_grades(&campus));
}

fn in_bulk<C: InBulk>(mut campus: C, plan: &Plan, stopwatch: &mut Stopwatch) {
    let roster = Roster::without_enrollments(&mut campus, plan);
    let all = plan.pairs.initial.iter().map(|&(student, course)| {
        (roster.students[student as usize], roster.courses[course as usize], student)
    });
    let enrollments = stopwatch.time("`insert_all`", || campus.enroll_all(all));
    stopwatch.answer(roster.some_grades(&campus));
    stopwatch.answer([campus.total_credits()]);

    let order = shuffled(enrollments.len());
    let half: Vec<_> = order[..order.len() / 2].iter().map(|&at| enrollments[at]).collect();
    stopwatch.time("`remove_all` of half", || campus.withdraw_all(&half));
    stopwatch.answer(roster.some_grades(&campus));
    stopwatch.answer([campus.total_years()]);
}
