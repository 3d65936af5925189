//! The enrollments as users declare them: with a key, a supertype, a cached member, or all three.

/// The workload's calls, which read the same for every model. `$set_up` runs on a new one.
macro_rules! campus {
    ($model:ident $(, |$db:ident| $set_up:expr)?) => {
        /// The model, set up.
        pub struct Site(pub $model);

        impl Default for Site {
            fn default() -> Self {
                let model = $model::new();
                $(let model = {
                    let mut $db = model;
                    $set_up;
                    $db
                };)?
                Self(model)
            }
        }

        impl crate::enrollment::Registrar for Site {
            type Student = StudentId;
            type Course = CourseId;
            type Enrollment = EnrollmentId;

            fn add_student(&mut self, year: u32) -> StudentId {
                self.0.insert(NewStudent { year })
            }

            fn add_course(&mut self, credits: u32) -> CourseId {
                self.0.insert(NewCourse { credits })
            }

            fn enroll(
                &mut self,
                &student: &StudentId,
                &course: &CourseId,
                grade: u32,
            ) -> EnrollmentId {
                self.0.insert(NewEnrollment { student, course, grade }).expect("a new pair")
            }

            fn withdraw(&mut self, &enrollment: &EnrollmentId) {
                self.0.remove(enrollment).expect("a live id");
            }
        }

        impl crate::enrollment::InBulk for Site {
            fn enroll_all(
                &mut self,
                all: impl ExactSizeIterator<Item = (StudentId, CourseId, u32)>,
            ) -> Vec<EnrollmentId> {
                let news =
                    all.map(|(student, course, grade)| NewEnrollment { student, course, grade });
                self.0.insert_all(news).expect("new pairs")
            }

            fn withdraw_all(&mut self, all: &[EnrollmentId]) {
                self.0.remove_all(all.iter().copied())
                    .expect("live ids");
            }
        }

        impl crate::enrollment::Campus for Site {
            fn total_credits(&self) -> u64 {
                let courses = self.0.all::<Student>().flat_map(Student::courses);
                courses.map(|course| u64::from(course.credits())).sum()
            }

            fn total_years(&self) -> u64 {
                let students = self.0.all::<Course>().flat_map(Course::students);
                students.map(|student| u64::from(student.year())).sum()
            }

            fn grades(&self, &course: &CourseId) -> impl Iterator<Item = u32> {
                self.0.view(course).enrollments().map(Enrollment::grade)
            }
        }
    };
}

/// Leaves a cached value filled, as in a running program.
macro_rules! read_a_room {
    ($db:ident) => {{
        let room = $db.insert(NewRoom { rows: 3, seats: 4 });
        assert_eq!($db.view(room).capacity(), 12);
    }};
}

pub mod plain {
    use crate::enrollment::ours::*;

    campus!(University);
}

pub mod keyed {
    relations_runtime::relations! {
        pub model University;
        entity Student { year: u32 }
        entity Course { credits: u32 }
        #[unique(student, course)]
        relation Enrollment { Student* Course* grade: u32 }
    }
    campus!(University);
}

pub mod inherited {
    relations_runtime::relations! {
        pub model University;
        entity Student { year: u32 }
        entity Course { credits: u32 }
        abstract entity Record { grade: u32 }
        entity Transfer: Record { year: u32 }
        relation Enrollment: Record { Student* Course* }
    }
    campus!(University);
}

pub mod cached {
    relations_runtime::relations! {
        pub model University;
        entity Student { year: u32 }
        entity Course { credits: u32 }
        relation Enrollment { Student* Course* grade: u32 }
        entity Room { rows: u32, seats: u32, #[cached] capacity: u32 = rows * seats }
    }
    campus!(University, |db| read_a_room!(db));
}

pub mod full {
    relations_runtime::relations! {
        pub model University;
        entity Student { year: u32 }
        entity Course { credits: u32 }
        abstract entity Record { grade: u32 }
        entity Transfer: Record { year: u32 }
        #[unique(student, course)]
        relation Enrollment: Record { Student* Course* }
        entity Room { rows: u32, seats: u32, #[cached] capacity: u32 = rows * seats }
    }
    campus!(University, |db| read_a_room!(db));
}
