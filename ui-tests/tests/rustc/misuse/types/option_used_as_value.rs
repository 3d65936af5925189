use relations_runtime::relations;

relations! {
    entity Student { name: String, advisor: Teacher? <- * advisees }
    entity Teacher {}
    entity Course {}
    relation Enrollment { Student* Course+ }
}

fn main() {
    let mut db = Model::new();
    let bob = db.insert(NewStudent::new("Bob")).unwrap();
    let _advisor: Teacher<'_> = db.view(bob).advisor();
}
