//! Builds the class diagram: a box for each type, and an arrow for each link and each parent.

use super::{Diagram, Edge, EdgeKind, Node};
use crate::schema::{Bounds, EndInfo, MemberInfo, MemberKind, RawSchema, Schema, TypeIx};

impl Diagram {
    fn of_types(schema: &'static RawSchema) -> Self {
        let inheritance = schema.type_indexes().flat_map(|ty| {
            schema.ty(ty).parents.iter().map(move |&parent| Edge {
                kind: EdgeKind::Inheritance,
                from: parent.into(),
                to: ty.into(),
                labels: Default::default(),
            })
        });
        let declared = (0..).zip(schema.ends).filter(|&(index, _)| schema.is_declared(index));
        let links = declared.map(|(index, end)| link(end, schema.opposite(index)));
        Self {
            nodes: schema.type_indexes().map(|ty| node(schema, ty)).collect(),
            edges: inheritance.chain(links).collect(),
        }
    }
}

fn node(schema: &'static RawSchema, ty: TypeIx) -> Node {
    let info = schema.ty(ty);
    let stereotype = match (info.is_abstract, info.is_relation) {
        (true, true) => Some("abstract relation"),
        (true, false) => Some("abstract"),
        (false, true) => Some("relation"),
        (false, false) => None,
    };
    let lines = schema.members_of(ty).filter(|member| member.owner == ty).filter_map(line);
    Node { title: info.name.to_owned(), stereotype, lines: lines.collect() }
}

/// A member's line in its box, or `None` if it is drawn as an arrow. As in UML, a slash marks what
/// is derived.
fn line(member: &MemberInfo) -> Option<String> {
    let (before, after) = match member.kind {
        MemberKind::Attribute => ("", ""),
        MemberKind::Derived | MemberKind::Shortcut => ("/", ""),
        MemberKind::Method => ("/", "(…)"),
        MemberKind::Link | MemberKind::Role | MemberKind::Inverse => return None,
    };
    let count = if member.bounds.is_exactly_one() {
        String::new()
    } else {
        format!(" [{}]", range(member.bounds))
    };
    Some(format!("{before}{}{after}: {}{count}", member.name, member.type_name))
}

/// The arrow for a link. The names go in the middle, where long ones do not run into the boxes.
fn link(end: &EndInfo, opposite: &EndInfo) -> Edge {
    let names = if opposite.is_named() && !std::ptr::eq(end, opposite) {
        format!("{} / {}", end.name, opposite.name)
    } else {
        end.name.to_owned()
    };
    Edge {
        kind: EdgeKind::of(end),
        from: end.owner.into(),
        to: opposite.owner.into(),
        labels: [range(opposite.bounds), names, range(end.bounds)],
    }
}

fn range(bounds: Bounds) -> String {
    match (bounds.lower(), bounds.upper()) {
        (lower, None) => format!("{lower}..*"),
        (lower, Some(upper)) if lower == upper => lower.to_string(),
        (lower, Some(upper)) => format!("{lower}..{upper}"),
    }
}

impl Schema {
    /// The class diagram, in the language of Mermaid.
    #[must_use]
    pub fn to_mermaid(self) -> String {
        super::mermaid(&Diagram::of_types(self.0))
    }

    /// The class diagram, in the DOT language of Graphviz.
    #[must_use]
    pub fn to_dot(self) -> String {
        super::dot(&Diagram::of_types(self.0))
    }
}
