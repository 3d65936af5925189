use relations_runtime::relations;

relations! {
    entity Student {
        name: String,
        year: u8,
        advisor: Teacher? <- * advisees,
        share: u8 = 100 / year,
    }
    entity Teacher { name: String }
    entity Course { title: String }
    relation Enrollment { Student* Course+ grade: i64? }
}

fn main() {}
