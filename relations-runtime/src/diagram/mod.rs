//! Diagrams. Types and objects both become a [`Diagram`], which each language then writes out.

mod dot;
mod mermaid;
mod objects;
mod types;

pub(crate) use dot::dot;
pub(crate) use mermaid::mermaid;

/// All its text is as the user would read it; the writers escape it.
#[derive(Default)]
pub(crate) struct Diagram {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

struct Node {
    title: String,
    /// Such as "abstract".
    stereotype: Option<&'static str>,
    lines: Vec<String>,
}

struct Edge {
    kind: EdgeKind,
    /// Positions in `nodes`.
    from: usize,
    to: usize,
    /// What stands at `from`, in the middle and at `to`. Any may be empty.
    labels: [String; 3],
}

#[derive(Clone, Copy)]
enum EdgeKind {
    Link,
    Ownership,
    /// From a parent to a subtype.
    Inheritance,
}

impl EdgeKind {
    fn of(end: &crate::schema::EndInfo) -> Self {
        if end.shape == crate::schema::Shape::Owns { Self::Ownership } else { Self::Link }
    }
}

/// Neither language can show a control character.
fn printable(letter: char) -> char {
    if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') {
        '\u{fffd}'
    } else {
        letter
    }
}
