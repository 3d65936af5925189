use relations_runtime::relations;

relations! {
    entity Student { name: String, advisor: Teacher? <- * advisees }
    entity Teacher {}
    entity Course {}
    relation Enrollment { Student* Course+ }
}

fn main() {
    let _ = Model::new().transaction(|tx| {
        let math = tx.insert(NewCourse::new())?;
        Ok(tx.view(math).students().count())
    });
}
