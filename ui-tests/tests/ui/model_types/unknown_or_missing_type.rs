use relations_runtime::relations;

mod graph {
    relations_runtime::relations! {
        pub trait Graph;
        entity Node { #[unique] name: String, weight: u32, #[owns] parts: Node*, abstract rank: i64 }
        entity Edge { source: Node <- * outgoing, label: String? }
    }
}

mod unmapped {
    relations_runtime::relations! {
        model Machine: super::graph::Graph;
        entity Node {}
    }
}

relations! {
    pub model Machine: graph::Graph { Nod = State, Edge = Transiton };
    entity State {}
    entity Transition {}
}

fn main() {}
