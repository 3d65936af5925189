//! Builds the object diagram: a box for each object, and an arrow for each link.

use hashbrown::HashMap;

use super::{Diagram, Edge, EdgeKind, Node, dot, mermaid};
use crate::storage::TypedRow;
use crate::transaction::AnyStore;

/// A longer line is cut, so that one value does not take over the diagram.
const LINE_LENGTH: usize = 60;

impl AnyStore {
    /// The object diagram for Mermaid.
    pub fn to_mermaid(&self) -> String {
        mermaid(&Diagram::of_objects(self))
    }

    /// The object diagram for Graphviz.
    pub fn to_dot(&self) -> String {
        dot(&Diagram::of_objects(self))
    }
}

impl Diagram {
    fn of_objects(store: &AnyStore) -> Self {
        let (graph, schema) = (store.graph(), store.graph().schema());
        let positions: HashMap<TypedRow, usize> = graph.objects().zip(0..).collect();
        let mut diagram = Self::default();
        for (from, object) in graph.objects().enumerate() {
            diagram.nodes.push(node(store, object));
            for index in schema.all_ends(object.ty).filter(|&end| schema.is_declared(end)) {
                let (end, target_type) = (schema.end(index), schema.opposite(index).owner);
                for target in graph.targets(index, graph.upcast(object.ty, object.row, end.owner)) {
                    let to = positions[&graph.whole(target_type, target)];
                    // A symmetric link is found from both its objects, and must be drawn once.
                    if end.opposite != index || from <= to {
                        let labels = [String::new(), end.name.to_owned(), String::new()];
                        diagram.edges.push(Edge { kind: EdgeKind::of(end), from, to, labels });
                    }
                }
            }
        }
        diagram
    }
}

fn node(store: &AnyStore, object: TypedRow) -> Node {
    let lines = store.data().printed_attributes(object).map(|(name, value)| {
        let mut line =
            value.map_or_else(|| format!("{name} = …"), |value| format!("{name} = {value:?}"));
        if let Some((cut, _)) = line.char_indices().nth(LINE_LENGTH) {
            line.replace_range(cut.., "…");
        }
        line
    });
    let title = store.graph().object_id(object.ty, object.row).short().to_string();
    Node { title, stereotype: None, lines: lines.collect() }
}
