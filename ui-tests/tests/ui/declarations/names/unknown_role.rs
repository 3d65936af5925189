use relations_runtime::relations;

relations! {
    entity Student {}
    entity Course {}
    relation Enrollment {
        student: Student <- * enrollments,
        course: Course <- + enrollments,
        grade: i64?,
        studnet.courses <-> course.students,
        student.grades <-> grade.students,
        student.classmates <-> student.peers,
    }
}

fn main() {}
