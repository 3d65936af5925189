use relations_runtime::relations;

relations! {
    abstract entity Shape { abstract area: f64 }
    entity Dot: Shape {}
    abstract entity Solid { abstract volume: f64 = 1.0, fn mass() -> f64 }
}

fn main() {}
