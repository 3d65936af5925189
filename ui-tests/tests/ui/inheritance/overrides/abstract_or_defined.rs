use relations_runtime::relations;

relations! {
    abstract entity Solid { abstract volume: f64 = 1.0 }
    abstract entity Body { fn mass() -> f64 }
}

fn main() {}
