use relations_runtime::relations;

relations! {
    entity Student {
        name: String,
        year: u8,
        advisor: Teacher? <- * advisees,
        a: String* = courses.titel,
        b: String = nmae,
        c: usize = name.len,
        d: String = this.name(),
        e: i64 = avgg(enrollments.grade),
    }
    entity Teacher { name: String }
    entity Course { title: String }
    relation Enrollment { Student* Course+ grade: i64? }
}

fn main() {}
