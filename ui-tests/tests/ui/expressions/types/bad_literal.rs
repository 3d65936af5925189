use relations_runtime::relations;

relations! {
    entity Student {
        name: String,
        year: u8,
        advisor: Teacher? <- * advisees,
        a: u8 = year + 256,
        b: u8 = 1.5u8,
        c: u8 = b"bytes",
    }
    entity Teacher { name: String }
    entity Course { title: String }
    relation Enrollment { Student* Course+ grade: i64? }
}

fn main() {}
