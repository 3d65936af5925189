use relations_runtime::relations;

relations! {
    entity Student {
        name: String,
        year: u8,
        advisor: Teacher? <- * advisees,
        title: String? = this.courses.title,
        classmate: Student = advisor.advisees,
        both: u8 = year ++ year,
    }
    entity Teacher { name: String }
    entity Course { title: String }
    relation Enrollment { Student* Course+ grade: i64? }
}

fn main() {}
