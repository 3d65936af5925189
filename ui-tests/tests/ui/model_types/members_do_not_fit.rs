use relations_runtime::relations;

mod graph {
    relations_runtime::relations! {
        pub trait Graph;
        entity Node { #[unique] name: String, weight: u32, #[owns] parts: Node*, abstract rank: i64 }
        entity Edge { source: Node <- * outgoing, label: String? }
    }
}

relations! {
    pub model Machine: graph::Graph { Node = State, Edge = Transition };
    entity State { nmae: String, weight: i64, parts: State*, rank: i64? }
    entity Transition { source: State? <- * outgoing, label: String? = none }
}

fn main() {}
