//! The errors for an `include` line that names a model type, repeats a part, or closes a cycle.

use super::Inclusion;
use crate::diagnostic::{Diagnostic, Diagnostics, arrows, error};
use crate::graph;
use crate::syntax::{BlockKind, Tree, unraw};

pub fn report(blocks: &[Tree], inclusions: &[Inclusion], diagnostics: &mut Diagnostics) {
    let mut edges = vec![Vec::new(); blocks.len()];
    inclusions.iter().for_each(|it| edges[it.from].push(it.to));
    let mut is_circular = vec![false; blocks.len()];
    for component in graph::components(&edges) {
        let is_within = |block| component.binary_search(&block).is_ok();
        let Some(closing) = inclusions.iter().rfind(|it| is_within(it.from) && is_within(it.to))
        else {
            continue;
        };
        component.iter().for_each(|&block| is_circular[block] = true);
        let cycle = graph::cycle_through(closing.from, closing.to, &component, &edges);
        diagnostics.push(circular(blocks, closing, &cycle));
    }
    for inclusion in inclusions.iter().filter(|it| !is_circular[it.to]) {
        let first = inclusions.iter().find(|it| it.to == inclusion.to).unwrap_or(inclusion);
        if blocks[inclusion.to].kind() != BlockKind::Part {
            diagnostics.push(not_a_part(inclusion));
        } else if !inclusion.is_first {
            diagnostics.push(repeated(blocks, first, inclusion));
        }
    }
}

fn name(block: &Tree) -> String {
    block.header.as_ref().and_then(|it| it.name.as_ref()).map_or("Model".to_owned(), unraw)
}

fn circular(blocks: &[Tree], closing: &Inclusion, cycle: &[usize]) -> Diagnostic {
    let cycle = arrows(cycle.iter().map(|&block| name(&blocks[block])));
    let message = format!("the part `{}` includes itself: {cycle}", name(&blocks[closing.from]));
    error(&closing.line.name, message).help(NO_NEED)
}

fn repeated(blocks: &[Tree], first: &Inclusion, again: &Inclusion) -> Diagnostic {
    let (part, includer) = (name(&blocks[again.to]), name(&blocks[first.from]));
    error(&again.line.name, format!("the part `{part}` is included twice"))
        .note(format!("`{includer}` includes it already"))
        .help(if again.from == first.from { "remove this line" } else { NO_NEED })
}

fn not_a_part(inclusion: &Inclusion) -> Diagnostic {
    let name = &inclusion.line.name;
    error(name, format!("`{name}` is a model type, not a part"))
        .help(format!("name it on the `model` line: `model Name: {name};`"))
}

const NO_NEED: &str =
    "remove this line; a part can name the types of the whole model without including them";
