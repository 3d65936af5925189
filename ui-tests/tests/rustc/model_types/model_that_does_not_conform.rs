use relations_runtime::relations;

mod graph {
    relations_runtime::relations! { pub trait Graph; entity Node {} }
}

relations! {
    model Machine;
    entity Node {}
}

fn main() {
    fn size<G: graph::Graph>(_: &G) {}
    size(&Machine::new());
}
