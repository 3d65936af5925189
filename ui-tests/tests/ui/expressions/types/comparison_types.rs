use relations_runtime::relations;

relations! {
    entity Student {
        name: String,
        year: u8,
        advisor: Teacher? <- * advisees,
        a: bool = name == year,
        b: bool? = advisor == this,
        c: bool = this < this,
        d: bool = true >= false,
    }
    entity Teacher { name: String }
    entity Course { title: String }
    relation Enrollment { Student* Course+ grade: i64? }
}

fn main() {}
