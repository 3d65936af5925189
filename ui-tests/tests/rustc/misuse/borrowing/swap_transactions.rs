use relations_runtime::relations;

relations! {
    entity Student { name: String, advisor: Teacher? <- * advisees }
    entity Teacher {}
    entity Course {}
    relation Enrollment { Student* Course+ }
}

fn main() {
    let (mut a, mut b) = (Model::new(), Model::new());
    let _ = a.transaction(|x| b.transaction(|y| Ok(std::mem::swap(x, y))));
}
