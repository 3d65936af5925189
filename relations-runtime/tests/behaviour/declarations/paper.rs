//! The programs in the figures of Harkes and Visser. Figure 9 is in `notation.rs`.

use relations_runtime::{Error, relations};

macro_rules! figure_11_with {
    ($test:ident, $($relation:tt)*) => {
        #[test]
        fn $test() -> Result<(), Error> {
            relations! {
                model
                entity Student {
                    Int? avgGrade = avg( this.enrollments.grade )
                    String name
                    Boolean passes = avgGrade >= 6 <+ false
                }
                entity Course { }
                relation Enrollment { Int? grade $($relation)* }
                execute Student[name == "Bob"].courses.students.avgGrade
            }
            let mut db = Model::new();
            let bob = db.insert(NewStudent::new("Bob"));
            assert_eq!((db.view(bob).avg_grade(), db.view(bob).passes()), (None, false));
            db.transaction(|tx| {
                [Some(8), None, Some(5)].into_iter().try_for_each(|grade| {
                    let course = tx.insert(NewCourse::new())?;
                    tx.insert(NewEnrollment { grade, student: bob, course }).map(drop)
                })
            })?;
            assert_eq!((db.execute().collect(), db.view(bob).passes()), (vec![6; 3], true));
            Ok(())
        }
    };
}

figure_11_with!(figure_10_concise, Student* Course+);
figure_11_with!(
    figure_10_with_names,
    Student student <- * enrollments
    Course course <- + enrollments
);
figure_11_with!(
    figure_10_with_shortcuts,
    Student student <- * enrollments
    Course course <- + enrollments
    student.courses <-> course.students
);
