use relations_runtime::relations;

relations! {
    abstract entity Shape { abstract area: f64 }
    entity Dot: Shape {}
}

fn main() {}
