use relations_runtime::relations;

mod graph {
    relations_runtime::relations! {
        pub trait Graph;
        entity Node { #[unique] name: String, weight: u32, #[owns] parts: Node*, abstract rank: i64 }
        entity Edge { source: Node <- * outgoing, label: String? }
    }
}

relations! {
    pub model Machine: graph::Graph;
    entity Node { name: String, weight: u32, #[owns] parts: Node*, rank: i64 = 1 }
    entity Edge { source: Node <- * outgoing, label: String }
}

fn main() {}
