use relations_runtime::relations;

relations! {
    entity Student {
        name: String,
        year: u8,
        advisor: Teacher? <- * advisees,
        a: String = self.name,
        b: u8? = None,
        c: u8? = Some(year),
        d: String = format!("{}", name),
        f: u8 = &year,
        g: u8 = year +,
        h: u8 = match year { _ => 1 },
    }
    entity Teacher { name: String }
    entity Course { title: String }
    relation Enrollment { Student* Course+ grade: i64? }
}

fn main() {}
