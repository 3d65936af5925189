use relations_runtime::relations;

relations! {
    abstract entity Shape {
        abstract area: f64,
        abstract twin: Square,
        abstract label: String,
        abstract fn scaled(factor: f64) -> f64,
    }
    entity Square: Shape {
        area: f64? = none,
        twin: Shape = this,
        label: u8 = 1,
        fn scaled(factor: f64?) -> f64 = factor <+ 1.0,
    }
}

fn main() {}
