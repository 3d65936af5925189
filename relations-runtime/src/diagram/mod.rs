//! Class diagrams and object diagrams, as text for Mermaid or Graphviz.
//!
//! [`types`] and [`objects`] each build a [`Diagram`] of boxes and arrows. [`mermaid()`] and
//! [`dot()`] write any diagram in their language.

mod dot;
mod mermaid;
mod objects;
mod types;

use dot::dot;
use mermaid::mermaid;

/// Boxes and arrows. Its text is not escaped yet, since that depends on the language.
#[derive(Default)]
struct Diagram {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

struct Node {
    title: String,
    /// What UML shows above the title, such as "abstract".
    stereotype: Option<&'static str>,
    lines: Vec<String>,
}

struct Edge {
    kind: EdgeKind,
    /// This and `to` are indexes into `Diagram::nodes`.
    from: usize,
    to: usize,
    /// The text at the start of the arrow, in its middle and at its end. Each may be empty.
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

/// Replaces a character that neither language can show.
fn printable(letter: char) -> char {
    if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') {
        '\u{fffd}'
    } else {
        letter
    }
}
