//! The updates of the workload, written once for every side.

use super::{Campus, Plan, Registrar};
use crate::pairs::Pair;

/// The ids that a program would hold beside the model.
pub(super) struct Roster<S, C, E> {
    pub(super) students: Vec<S>,
    pub(super) courses: Vec<C>,
    pub(super) enrollments: Vec<E>,
}

impl<S, C, E> Roster<S, C, E> {
    /// Inserts every object of the plan.
    pub(super) fn build(
        registrar: &mut impl Registrar<Student = S, Course = C, Enrollment = E>,
        plan: &Plan,
    ) -> Self {
        let mut roster = Self::without_enrollments(registrar, plan);
        roster.enrollments =
            plan.pairs.initial.iter().map(|&it| roster.enroll(registrar, it)).collect();
        roster
    }

    pub(super) fn without_enrollments(
        registrar: &mut impl Registrar<Student = S, Course = C, Enrollment = E>,
        Plan { pairs, .. }: &Plan,
    ) -> Self {
        let students = pairs.left.iter().map(|&year| registrar.add_student(year)).collect();
        let courses = pairs.right.iter().map(|&credits| registrar.add_course(credits)).collect();
        Self { students, courses, enrollments: Vec::new() }
    }

    /// Replaces enrollments, one at a time.
    pub(super) fn churn(
        &mut self,
        registrar: &mut impl Registrar<Student = S, Course = C, Enrollment = E>,
        plan: &Plan,
    ) {
        for replacement in &plan.pairs.churn {
            let position = replacement.position as usize;
            registrar.withdraw(&self.enrollments[position]);
            self.enrollments[position] = self.enroll(registrar, replacement.new);
        }
    }

    /// The grades of a few courses, which show whether order is kept.
    pub(super) fn some_grades(&self, campus: &impl Campus<Course = C>) -> Vec<u32> {
        self.courses.iter().take(10).flat_map(|course| campus.grades(course)).collect()
    }

    fn enroll(
        &self,
        registrar: &mut impl Registrar<Student = S, Course = C, Enrollment = E>,
        (student, course): Pair,
    ) -> E {
        registrar.enroll(&self.students[student as usize], &self.courses[course as usize], student)
    }
}

/// Adds a course, and enrolls these students in it.
pub(super) fn fill_hub<R: Registrar>(
    registrar: &mut R,
    students: &[R::Student],
) -> (R::Course, Vec<R::Enrollment>) {
    let hub = registrar.add_course(1);
    let members = students.iter().map(|student| registrar.enroll(student, &hub, 1)).collect();
    (hub, members)
}

/// Removes enrollments in the given order.
pub(super) fn withdraw_all<R: Registrar>(
    registrar: &mut R,
    enrollments: &[R::Enrollment],
    order: &[usize],
) {
    order.iter().for_each(|&position| registrar.withdraw(&enrollments[position]));
}
