//! The running example of Harkes and Visser's paper: students enrol in courses, and every course
//! has at least one student.

use relations_runtime::{Error, relations};

relations! {
    model University;

    entity Student {
        #[unique] number: u32,
        name: String,
        advisor: Teacher? <- * advisees,
    }
    entity Teacher { name: String }
    entity Course { #[unique] title: String }

    #[unique(student, course)]
    relation Enrollment {
        student: Student <- * enrollments,
        course: Course <- + enrollments,
        grade: i64?,
        student.courses <-> course.students,
    }
}

fn main() -> Result<(), Error> {
    let mut db = University::new();
    let alice = db.insert(NewStudent::new(1, "Alice"))?;
    let bob = db.insert(NewStudent::new(2, "Bob"))?;
    db.insert(NewStudent::new(3, "Carol"))?;

    // Writing one end of a link writes the other.
    let dave = db.insert(NewTeacher::new("Dave"));
    db.edit(dave)?.advisees_mut().add(alice)?;

    // A course needs a student, so it is inserted together with its first enrollment.
    db.transaction(|tx| {
        let math = tx.insert(NewCourse::new("Math"))?;
        tx.insert(NewEnrollment { student: alice, course: math, grade: Some(9) })?;
        tx.insert(NewEnrollment { student: bob, course: math, grade: Some(8) })?;
        let logic = tx.insert(NewCourse::new("Logic"))?;
        tx.insert(NewEnrollment { student: alice, course: logic, grade: Some(7) })?;
        let music = tx.insert(NewCourse::new("Music"))?;
        tx.insert(NewEnrollment::new(bob, music))
    })?;
    print_report(&db);

    if let Err(refusal) = db.remove(bob) {
        println!("Bob cannot leave: {refusal}");
    }
    if let Some(music) = db.course_by_title("Music") {
        println!("Closing Music removes {} objects", db.remove(music.id())?.count());
    }
    println!("Now Bob can leave, which removes {} objects", db.remove(bob)?.count());
    Ok(())
}

fn print_report(db: &University) {
    for student in db.all::<Student>() {
        let grades: Vec<i64> = student.enrollments().filter_map(Enrollment::grade).collect();
        let average = grades.iter().sum::<i64>().checked_div(grades.len() as i64);
        println!(
            "{}: courses {:?}, average {}, advisor {}",
            student.name(),
            student.courses().map(Course::title).collect::<Vec<_>>(),
            average.map_or("none".to_owned(), |grade| grade.to_string()),
            student.advisor().map_or("none", Teacher::name),
        );
    }
    for course in db.all::<Course>() {
        // `+` promises a first student, so there is no `Option` to unwrap.
        let (first, size) = (course.students().first(), course.students().count());
        println!("{}: {size} enrolled, first {}", course.title(), first.name());
    }
}
