//! Writes a diagram in the DOT language of Graphviz.

use super::{Diagram, Edge, EdgeKind, Node, printable};

const PREAMBLE: &str = "digraph {
    graph [rankdir=LR, nodesep=0.5, ranksep=0.7];
    node [shape=plain, fontname=Helvetica, fontsize=12];
    edge [fontname=Helvetica, fontsize=10, labeldistance=2, arrowhead=vee];
";

const TABLE: &str = r#"<table border="0" cellborder="1" cellspacing="0" cellpadding="5">"#;

pub(super) fn dot(diagram: &Diagram) -> String {
    let mut text = PREAMBLE.to_owned();
    for (index, Node { title, stereotype, lines }) in diagram.nodes.iter().enumerate() {
        let stereotype =
            stereotype.map_or(String::new(), |stereotype| format!("«{stereotype}»<br/>"));
        let mut rows = format!("<tr><td>{stereotype}<b>{}</b></td></tr>", escaped(title));
        if !lines.is_empty() {
            let lines: Vec<String> = lines.iter().map(|line| escaped(line)).collect();
            rows +=
                &format!(r#"<tr><td align="left" balign="left">{}</td></tr>"#, lines.join("<br/>"));
        }
        text += &format!("    n{index} [label=<{TABLE}{rows}</table>>];\n");
    }
    for Edge { kind, from, to, labels } in &diagram.edges {
        let style = match kind {
            EdgeKind::Link => None,
            EdgeKind::Ownership => Some("dir=both, arrowtail=diamond"),
            EdgeKind::Inheritance => Some("dir=back, arrowtail=empty"),
        };
        let labels = ["taillabel", "label", "headlabel"].into_iter().zip(labels);
        let labels = labels.filter(|(_, label)| !label.is_empty());
        // Without padding, Graphviz leaves no room between a name and the multiplicities beside it.
        let padding = |name| if name == "label" { "    " } else { "" };
        let labels = labels
            .map(|(name, label)| format!("{name}=<{0}{1}{0}>", padding(name), escaped(label)));
        let settings: Vec<String> = style.map(str::to_owned).into_iter().chain(labels).collect();
        text += &format!("    n{from} -> n{to} [{}];\n", settings.join(", "));
    }
    text + "}\n"
}

/// Escapes text for a label. That is XML, in which Graphviz also expands sequences such as `\N`.
fn escaped(text: &str) -> String {
    let pieces = text.chars().map(printable).map(|letter| match letter {
        '\\' => r"\\".to_owned(),
        '&' | '<' | '>' | '"' | ']' => format!("&#{};", u32::from(letter)),
        _ => letter.to_string(),
    });
    pieces.collect()
}
