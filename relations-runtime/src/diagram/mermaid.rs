//! Writes a diagram in the language of Mermaid, as a class diagram.

use super::{Diagram, Edge, EdgeKind, Node, printable};

/// Boxes are numbered, because a user's name could be one of Mermaid's keywords.
pub(super) fn mermaid(diagram: &Diagram) -> String {
    let mut text = "classDiagram\n    direction LR\n".to_owned();
    for (index, Node { title, stereotype, lines }) in diagram.nodes.iter().enumerate() {
        text += &format!("    class n{index}[\"{}\"]", escaped(title));
        let stereotype = stereotype.map(|stereotype| format!("<<{stereotype}>>"));
        let lines = stereotype.into_iter().chain(lines.iter().map(|line| escaped(line)));
        let body: String = lines.map(|line| format!("        {line}\n")).collect();
        text += &if body.is_empty() { "\n".to_owned() } else { format!(" {{\n{body}    }}\n") };
    }
    for Edge { kind, from, to, labels: [start, middle, end] } in &diagram.edges {
        let arrow = match kind {
            EdgeKind::Link => "-->",
            EdgeKind::Ownership => "*-->",
            EdgeKind::Inheritance => "<|--",
        };
        let [start, end] = [start, end]
            .map(|count| if count.is_empty() { String::new() } else { format!(" \"{count}\"") });
        let middle =
            if middle.is_empty() { String::new() } else { format!(" : {}", escaped(middle)) };
        text += &format!("    n{from}{start} {arrow}{end} n{to}{middle}\n");
    }
    text
}

/// Escapes text, which will pass through Mermaid's grammar, Markdown and HTML. Only characters that
/// are harmless in all three stay as they are.
fn escaped(text: &str) -> String {
    let letters: Vec<char> = text.chars().map(printable).collect();
    let is_word = |index: usize| letters.get(index).is_some_and(|letter| letter.is_alphanumeric());
    let pieces = letters.iter().enumerate().map(|(index, &letter)| {
        let is_harmless = match letter {
            // Mermaid takes "direction LR" for a statement wherever it stands.
            ' ' => !letters[..index].ends_with(&['t', 'i', 'o', 'n']),
            '/' | ',' | '=' | '?' | '…' | '[' | ']' => true,
            '.' => index > 0 && matches!(letters[index - 1], '0'..='9' | '.'),
            '_' => index > 0 && is_word(index - 1) && is_word(index + 1),
            ':' => letters.get(index + 1) == Some(&' '),
            _ => letter.is_alphanumeric(),
        };
        if is_harmless { letter.to_string() } else { format!("#{};", u32::from(letter)) }
    });
    pieces.collect()
}
