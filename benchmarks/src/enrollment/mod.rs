//! Students, courses, and enrollments as first-class relations between them.

mod bare_layout;
pub mod bulk_transaction;
mod by_hand;
pub mod features;
pub mod hub;
mod models;
mod ours;
mod roster;
pub mod single_transaction;
pub mod threads;
mod with_bevy;
mod with_petgraph;
mod with_rc;

use fastrand::Rng;

use crate::pairs::{Navigation, Pairs};
use crate::peers::csr;
use crate::stopwatch::Stopwatch;
use crate::workload::{BEVY, BY_HAND, CSR, Entrant, OURS, PETGRAPH, RC, Workload, scaled};
use roster::Roster;

const BUILD: &str = "Build";
const FRESH: Navigation = ["Student to course credits", "Course to student years"];
const CHURN: &str = "Remove and add";
const CHURNED: Navigation =
    ["Student to course credits, after that", "Course to student years, after that"];
const EMPTY_HUB: &str = "Empty the hub";

/// The updates of each side. Both ends keep their order.
trait Registrar {
    type Student;
    type Course;
    type Enrollment;

    fn add_student(&mut self, year: u32) -> Self::Student;
    fn add_course(&mut self, credits: u32) -> Self::Course;
    /// Adds an enrollment, last at both ends.
    fn enroll(
        &mut self,
        student: &Self::Student,
        course: &Self::Course,
        grade: u32,
    ) -> Self::Enrollment;
    fn withdraw(&mut self, enrollment: &Self::Enrollment);
}

/// The reads of each side.
trait Campus: Registrar + Default + 'static {
    /// Over all students, the credits of their courses.
    fn total_credits(&self) -> u64;
    /// Over all courses, the years of their students.
    fn total_years(&self) -> u64;
    /// The grades of one course, in order.
    fn grades(&self, course: &Self::Course) -> impl Iterator<Item = u32>;
}

/// The same updates, many at a time.
trait InBulk: Campus<Student: Copy, Course: Copy, Enrollment: Copy> {
    /// Each has its student, its course and its grade.
    fn enroll_all(
        &mut self,
        all: impl ExactSizeIterator<Item = (Self::Student, Self::Course, u32)>,
    ) -> Vec<Self::Enrollment>;
    fn withdraw_all(&mut self, all: &[Self::Enrollment]);
}

/// At full size: 200,000 students, 20,000 courses, 1,000,000 enrollments, 500,000 replacements, and
/// a hub of 50,000.
pub struct Plan {
    /// Students on the left, courses on the right.
    pairs: Pairs,
    hub_order: Vec<usize>,
}

impl Workload for Plan {
    const NAME: &str = "enrollment";
    const ENTRANTS: &[Entrant<Self>] = &[
        entrant::<ours::University>(OURS),
        entrant::<by_hand::ByHand>(BY_HAND),
        entrant::<with_petgraph::WithPetgraph>(PETGRAPH),
        entrant::<with_bevy::WithBevy>(BEVY),
        entrant::<with_rc::WithRc>(RC),
        Entrant {
            name: CSR,
            run: |plan, stopwatch| csr::navigate(&plan.pairs, [FRESH, CHURNED], stopwatch),
            build: |plan| Box::new(csr::BothWays::new(&plan.pairs, &plan.pairs.initial)),
        },
    ];

    fn new(divisor: usize) -> Self {
        Self { pairs: Pairs::new(divisor), hub_order: shuffled(scaled(50_000, divisor)) }
    }

    fn title(&self) -> String {
        format!("{} enrollments, hub of {}", self.pairs.initial.len(), self.hub_order.len())
    }
}

/// The numbers below `count`, in random order.
fn shuffled(count: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    Rng::with_seed(1).shuffle(&mut order);
    order
}

const fn entrant<C: Campus>(name: &'static str) -> Entrant<Plan> {
    Entrant { name, run: run::<C>, build: |plan| Box::new(build::<C>(plan).0) }
}

type RosterOf<R> =
    Roster<<R as Registrar>::Student, <R as Registrar>::Course, <R as Registrar>::Enrollment>;

fn build<C: Campus>(plan: &Plan) -> (C, RosterOf<C>) {
    let mut campus = C::default();
    let roster = Roster::build(&mut campus, plan);
    (campus, roster)
}

fn run<C: Campus>(plan: &Plan, stopwatch: &mut Stopwatch) {
    let (mut campus, mut roster) = stopwatch.time(BUILD, || build::<C>(plan));
    stopwatch.answer(roster.some_grades(&campus));
    navigate(&campus, FRESH, stopwatch);

    stopwatch.time(CHURN, || roster.churn(&mut campus, plan));
    stopwatch.answer(roster.some_grades(&campus));
    navigate(&campus, CHURNED, stopwatch);

    let (hub, members) = roster::fill_hub(&mut campus, &roster.students[..plan.hub_order.len()]);
    stopwatch.time(EMPTY_HUB, || roster::withdraw_all(&mut campus, &members, &plan.hub_order));
    stopwatch.answer([campus.grades(&hub).count() as u64, campus.total_credits()]);
}

fn navigate(campus: &impl Campus, [credits, years]: Navigation, stopwatch: &mut Stopwatch) {
    stopwatch.lap(credits, || campus.total_credits());
    stopwatch.lap(years, || campus.total_years());
}
