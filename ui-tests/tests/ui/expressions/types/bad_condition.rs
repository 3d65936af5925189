use relations_runtime::relations;

relations! {
    entity Student {
        name: String,
        year: u8,
        advisor: Teacher? <- * advisees,
        passes: i64* = enrollments.grade > 5 ? 1 : 0,
        senior: i64 = if year { 1 } else { 0 },
    }
    entity Teacher { name: String }
    entity Course { title: String }
    relation Enrollment { Student* Course+ grade: i64? }
}

fn main() {}
