use relations_runtime::relations;

relations! {
    entity Student {
        name: String,
        year: u8,
        advisor: Teacher? <- * advisees,
        a: i64 = year + count(courses),
        b: String = name + year,
        c: String = name * 2,
        d: Student* = this + this,
        e: i64 = -year,
        f: u8 = -(1 + 2),
    }
    entity Teacher { name: String }
    entity Course { title: String }
    relation Enrollment { Student* Course+ grade: i64? }
}

fn main() {}
