use relations_runtime::relations;

relations! {
    entity Student {
        name: String,
        year: u8,
        advisor: Teacher? <- * advisees,
        a: Teacher* = Techer[name == name],
        b: Teacher* = Teacher[nam == name],
        c: Teacher* = Teacher[name == year],
        d: Teacher* = Teacher[name = name],
    }
    entity Teacher { name: String }
    entity Course { title: String }
    relation Enrollment { Student* Course+ grade: i64? }
}

fn main() {}
