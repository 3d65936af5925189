use relations_runtime::relations;

relations! {
    entity Student { name: String, advisor: Teacher? <- * advisees }
    entity Teacher {}
    entity Course {}
    relation Enrollment { Student* Course+ }
}

fn main() {
    Model::new().insert(NewCourse::new());
}
