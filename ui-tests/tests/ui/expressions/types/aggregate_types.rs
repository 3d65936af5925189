use relations_runtime::relations;

relations! {
    entity Student {
        name: String,
        year: u8,
        advisor: Teacher? <- * advisees,
        a: i64 = sum(courses),
        b: String? = avg(courses.title),
        c: String = concat(year),
        d: bool = conj(year),
        e: Course? = max(courses),
        f: u8 = max(year, 3),
    }
    entity Teacher { name: String }
    entity Course { title: String }
    relation Enrollment { Student* Course+ grade: i64? }
}

fn main() {}
