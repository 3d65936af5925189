//! Students, courses, and enrollments as first-class relations between them.

mod by_hand;
mod ours;

use fastrand::Rng;

use crate::race::Stopwatch;
pub use by_hand::ByHand;
pub use ours::University;

const STUDENTS: usize = 200_000;
const COURSES: usize = 20_000;
const ENROLLMENTS: usize = 1_000_000;
const CHURN: usize = 500_000;
const HUB: usize = 50_000;

/// What each side implements. Both ends keep their order, and stale ids are refused.
pub trait Campus: Default {
    /// A student's id.
    type Student: Copy;
    /// A course's id.
    type Course: Copy;
    /// An enrollment's id.
    type Enrollment: Copy;

    /// Adds a student.
    fn add_student(&mut self, year: u32) -> Self::Student;
    /// Adds a course.
    fn add_course(&mut self, credits: u32) -> Self::Course;
    /// Adds an enrollment, last at both ends.
    fn enroll(
        &mut self,
        student: Self::Student,
        course: Self::Course,
        grade: u32,
    ) -> Self::Enrollment;
    /// Removes an enrollment.
    fn withdraw(&mut self, enrollment: Self::Enrollment);
    /// Over all students, the credits of their courses.
    fn total_credits(&self) -> u64;
    /// Over all courses, the years of their students.
    fn total_years(&self) -> u64;
    /// The grades of one course, in order.
    fn grades(&self, course: Self::Course) -> impl Iterator<Item = u32>;
}

/// The random choices, drawn beforehand so that they are not timed.
pub struct Plan {
    enrollments: Vec<(u32, u32)>,
    /// Which enrollment to replace, and by which student and course.
    churn: Vec<(u32, (u32, u32))>,
    hub_order: Vec<usize>,
}

impl Default for Plan {
    fn default() -> Self {
        let mut rng = Rng::with_seed(1);
        let pair = |rng: &mut Rng| (rng.u32(..STUDENTS as u32), rng.u32(..COURSES as u32));
        let enrollments = (0..ENROLLMENTS).map(|_| pair(&mut rng)).collect();
        let churn = (0..CHURN).map(|_| (rng.u32(..ENROLLMENTS as u32), pair(&mut rng))).collect();
        let mut hub_order: Vec<usize> = (0..HUB).collect();
        rng.shuffle(&mut hub_order);
        Self { enrollments, churn, hub_order }
    }
}

/// A campus, and the ids that a program would hold beside it.
pub struct Built<C: Campus> {
    /// The model itself.
    pub campus: C,
    students: Vec<C::Student>,
    courses: Vec<C::Course>,
    enrollments: Vec<C::Enrollment>,
}

impl<C: Campus> Built<C> {
    /// Inserts every object of the plan.
    pub fn new(plan: &Plan) -> Self {
        let mut campus = C::default();
        let students = (0..STUDENTS as u32).map(|n| campus.add_student(1 + n % 5)).collect();
        let courses = (0..COURSES as u32).map(|n| campus.add_course(1 + n % 9)).collect();
        let mut built = Self { campus, students, courses, enrollments: Vec::new() };
        built.enrollments = plan.enrollments.iter().map(|&pair| built.enroll(pair)).collect();
        built
    }

    fn enroll(&mut self, (student, course): (u32, u32)) -> C::Enrollment {
        self.campus.enroll(self.students[student as usize], self.courses[course as usize], student)
    }

    /// Depends on the order of a course's enrollments.
    fn fingerprint(&self, course: C::Course) -> u64 {
        self.campus
            .grades(course)
            .fold(0, |hash, grade| hash.wrapping_mul(31).wrapping_add(grade.into()))
    }
}

/// The whole workload, for one side.
pub fn run<C: Campus>(plan: &Plan, stopwatch: &mut Stopwatch) {
    let mut built = None;
    stopwatch.lap("Build", || {
        let built = built.insert(Built::<C>::new(plan));
        built.fingerprint(built.courses[0])
    });
    let mut built = built.expect("the lap has run");
    stopwatch.lap("Student to course credits", || built.campus.total_credits());
    stopwatch.lap("Course to student years", || built.campus.total_years());

    stopwatch.lap("Remove and add", || {
        for &(victim, pair) in &plan.churn {
            built.campus.withdraw(built.enrollments[victim as usize]);
            built.enrollments[victim as usize] = built.enroll(pair);
        }
        built.fingerprint(built.courses[0])
    });
    stopwatch.lap("Student to course credits, after that", || built.campus.total_credits());
    stopwatch.lap("Course to student years, after that", || built.campus.total_years());

    let hub = built.campus.add_course(1);
    let members: Vec<_> =
        (0..HUB).map(|n| built.campus.enroll(built.students[n], hub, n as u32)).collect();
    stopwatch.lap("Empty a hub of 50,000", || {
        let (most, last_few) = plan.hub_order.split_at(HUB - 10);
        most.iter().for_each(|&n| built.campus.withdraw(members[n]));
        let order_of_last_few = built.fingerprint(hub);
        last_few.iter().for_each(|&n| built.campus.withdraw(members[n]));
        order_of_last_few + built.fingerprint(hub)
    });
}
