use relations_runtime::relations;

relations! {
    abstract entity Shape {}
    entity Dot: Shape {}
}

fn main() {
    let _ = Model::new().transaction(|tx| Ok(tx.reserve::<Shape>()));
}
