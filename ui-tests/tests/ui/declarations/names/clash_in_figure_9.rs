use relations_runtime::relations;

relations! {
    entity Student { }
    entity Course { }
    relation Enrollment {
        Student student <- * enrollments
        Course course <- + enrollments
        Student tutor <- * tutoring

        student.courses <-> course.students
        student.tutors <-> tutor.students
        course.tutors <-> tutor.courses
    }
}

fn main() {}
