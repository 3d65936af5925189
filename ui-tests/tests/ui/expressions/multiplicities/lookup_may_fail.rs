use relations_runtime::relations;

relations! {
    entity Student {
        name: String,
        year: u8,
        advisor: Teacher? <- * advisees,
        namesake: Student? = Student[name == name],
    }
    entity Teacher { name: String }
    entity Course { title: String }
    relation Enrollment { Student* Course+ grade: i64? }
    fn find(name: String) -> Teacher+ = Teacher[name == name]
}

fn main() {}
