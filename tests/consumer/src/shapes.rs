//! A model type, for models in this crate and in others.

renamed::relations! {
    /// Named nodes, and edges between them.
    pub trait Graph;
    abstract entity Node { #[unique] name: String, abstract label: String, tags: String* }
    relation Edge { source: Node <- * outgoing, target: Node <- * incoming }
}

/// The labels at both ends of each edge.
pub fn edges<G: Graph>(graph: &G) -> Vec<[String; 2]> {
    graph.all::<Edge<'_, G>>().map(|edge| [edge.source().label(), edge.target().label()]).collect()
}
