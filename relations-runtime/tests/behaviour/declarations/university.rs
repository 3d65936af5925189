//! The model that introduces the language.

use relations_runtime::{Error, relations};

relations! {
    #[derive(Debug, Clone)]
    pub model University;

    /// Doc comments reach rustdoc.
    entity Student {
        #[unique] number: u32,
        name: String,
        nickname: String?,
        advisor: Teacher? <- * advisees,
        avg_grade: i64? = avg(this.enrollments.grade),
    }
    entity Teacher { name: String }
    entity Course { title: String }

    relation Enrollment {
        student: Student <- * enrollments,
        course: Course <- + enrollments,
        grade: i64?,
        student.courses <-> course.students,
    }
}

/// Bob, enrolled in Math.
pub fn bob_in_math() -> (University, StudentId, CourseId, EnrollmentId) {
    let mut db = University::new();
    let bob = db.insert(NewStudent::new(1, "Bob")).unwrap();
    let ids = db.transaction(|tx| {
        let math = tx.insert(NewCourse::new("Math"))?;
        Ok((math, tx.insert(NewEnrollment { student: bob, course: math, grade: Some(8) })?))
    });
    let (math, enrollment) = ids.unwrap();
    (db, bob, math, enrollment)
}

#[test]
fn each_multiplicity_has_its_rust_type() -> Result<(), Error> {
    let (mut db, bob, math, _) = bob_in_math();

    let name: &str = db.view(bob).name();
    let advisor: Option<Teacher<'_>> = db.view(bob).advisor();
    let courses: Vec<&str> = db.view(bob).courses().map(Course::title).collect();
    let first: Student<'_> = db.view(math).students().first();
    assert_eq!((name, advisor, courses, first.id()), ("Bob", None, vec!["Math"], bob));

    assert_eq!(db.view(bob).avg_grade(), Some(8));

    db.edit(bob)?.set_nickname(Some("B".to_owned()));
    assert_eq!(db.view(bob).nickname(), Some("B"));
    assert!(db.remove(bob).is_err());
    db.check()
}

#[test]
fn a_shortcut_is_a_bag_that_follows_its_roles() -> Result<(), Error> {
    let (mut db, bob, math, first) = bob_in_math();
    let eve = db.insert(NewStudent::new(2, "Eve"))?;
    let names =
        |db: &University| db.view(math).students().map(|s| s.name().to_owned()).collect::<Vec<_>>();

    db.insert(NewEnrollment::new(bob, math))?;
    assert_eq!(names(&db), ["Bob", "Bob"]);
    db.edit(first)?.set_student(eve)?;
    assert_eq!(names(&db), ["Eve", "Bob"]);
    assert!(db.view(eve).courses().contains(math));
    Ok(())
}

#[test]
fn debug_shows_values_and_links_as_ids() {
    let (db, bob, ..) = bob_in_math();
    let student = "StudentId(1v1) { number: 1, name: \"Bob\", nickname: None, advisor: None, \
                   enrollments: [EnrollmentId(1v1)] }";
    assert_eq!(format!("{:?}", db.view(bob)), student);
    assert!(
        format!("{db:?}")
            .starts_with(&format!("University {{ Student: [{student}], Teacher: [], "))
    );
}

#[test]
fn a_model_can_be_read_from_several_threads() {
    let (db, bob, ..) = bob_in_math();
    let view = db.view(bob);
    let seen = std::thread::scope(|scope| scope.spawn(|| view.courses().count()).join().unwrap());
    assert_eq!(seen, 1);
    assert_eq!(std::thread::spawn(move || db.all::<Course>().count()).join().unwrap(), 1);
}
