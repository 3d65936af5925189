//! The workload through the public API.

use relations_runtime::relations;

use super::Campus;

relations! {
    pub model University;

    entity Student { year: u32 }
    entity Course { credits: u32 }
    relation Enrollment { Student* Course* grade: u32 }
}

impl Campus for University {
    type Student = StudentId;
    type Course = CourseId;
    type Enrollment = EnrollmentId;

    fn add_student(&mut self, year: u32) -> StudentId {
        self.insert(NewStudent { year })
    }

    fn add_course(&mut self, credits: u32) -> CourseId {
        self.insert(NewCourse { credits })
    }

    fn enroll(&mut self, student: StudentId, course: CourseId, grade: u32) -> EnrollmentId {
        self.insert(NewEnrollment { student, course, grade }).expect("live ids")
    }

    fn withdraw(&mut self, enrollment: EnrollmentId) {
        self.remove(enrollment).expect("a live id");
    }

    fn total_credits(&self) -> u64 {
        self.all::<Student>()
            .flat_map(Student::courses)
            .map(|course| u64::from(course.credits()))
            .sum()
    }

    fn total_years(&self) -> u64 {
        self.all::<Course>()
            .flat_map(Course::students)
            .map(|student| u64::from(student.year()))
            .sum()
    }

    fn grades(&self, course: CourseId) -> impl Iterator<Item = u32> {
        self.view(course).enrollments().map(Enrollment::grade)
    }
}
