//! A model from several blocks.
//!
//! A macro cannot read another's input, so each part leaves a `macro_rules!` that hands its text on
//! (`expand::callback`). A model calls those of its parts, and is called back with their texts, until
//! it has all. The texts are listed in the order in which they were asked for, so the list alone
//! tells which `include` line each one answers.

mod mistakes;
mod source;

use std::collections::BTreeMap;

use proc_macro2::{Span, TokenStream};

use crate::diagnostic::Diagnostics;
use crate::syntax::{self, BlockKind, IncludeDecl, Tree};
pub use source::Source;

/// The lines whose parts are needed next.
pub struct Missing(pub Vec<IncludeDecl>);

/// An `include` line that has been answered.
struct Inclusion {
    line: IncludeDecl,
    /// The block that it stands in.
    from: usize,
    /// The block that it names.
    to: usize,
    /// Whether no earlier line names that block.
    is_first: bool,
}

/// The one tree for the first source and its parts, which follow it. A part by itself stays as it is.
pub fn assemble(sources: &[Source], diagnostics: &mut Diagnostics) -> Result<Tree, Missing> {
    let mut sources = sources.iter();
    let Some(root) = sources.next() else { return Ok(Tree::default()) };
    let tree = syntax::parse(root.tokens.clone(), diagnostics);
    if tree.kind() == BlockKind::Part {
        return Ok(tree);
    }
    let mut blocks = vec![tree];
    let mut by_id = BTreeMap::from([(root.id, 0)]);
    let (mut inclusions, mut missing) = (Vec::new(), Vec::new());
    let mut from = 0;
    while let Some(block) = blocks.get_mut(from) {
        for line in std::mem::take(&mut block.includes) {
            let Some(source) = sources.next() else {
                missing.push(line);
                continue;
            };
            let to = *by_id.entry(source.id).or_insert(blocks.len());
            let is_first = to == blocks.len();
            if is_first {
                blocks.push(read_part(source, &line, diagnostics));
            }
            inclusions.push(Inclusion { line, from, to, is_first });
        }
        from += 1;
    }
    if !missing.is_empty() {
        return Err(Missing(missing));
    }
    diagnostics.end_syntax();
    mistakes::report(&blocks, &inclusions, diagnostics);
    Ok(spliced(blocks, &inclusions))
}

/// The expansion of these sources, in which the fragments of the parts hold together.
pub fn with_fragments_whole(expansion: TokenStream, sources: &[Source]) -> TokenStream {
    let has_fragment = |part: &Source| syntax::has_token(part.tokens.clone(), syntax::is_fragment);
    if sources.iter().skip(1).any(has_fragment) {
        syntax::with_fragments_whole(expansion)
    } else {
        expansion
    }
}

/// Keeps an error at a name that a part declares in the part's file. Such a name is a token of the
/// macro's own, and rustc shows one of those that lies in another crate as the whole call.
pub fn locate_errors(diagnostics: &mut Diagnostics, sources: &[Source]) {
    let [model, _, ..] = sources else { return };
    let Some(written) = model.tokens.clone().into_iter().next() else { return };
    let call = syntax::context_of(Span::call_site());
    diagnostics.move_errors(|span| {
        let is_such_a_name = syntax::context_of(span) == call && format!("{span:?}") != call;
        if is_such_a_name { span.resolved_at(written.span()) } else { span }
    });
}

fn read_part(source: &Source, line: &IncludeDecl, diagnostics: &mut Diagnostics) -> Tree {
    let tokens = source::with_hygiene_of(source.tokens.clone(), line.name.span());
    let parse = |diagnostics: &mut Diagnostics| syntax::parse(tokens, diagnostics);
    // An error that the part has not shown must not drop a declaration in silence.
    let mut tree = if source.is_error_free {
        parse(diagnostics)
    } else {
        diagnostics.reported_elsewhere(parse)
    };
    if tree.kind() == BlockKind::Part {
        // For a plain name in another file than the macro's call, rust-analyzer goes to the call.
        for name in tree.declared_names() {
            name.set_span(Span::call_site().located_at(name.span()));
        }
        tree
    } else {
        Tree { header: tree.header, is_partial: true, ..Tree::default() }
    }
}

/// Puts each part's declarations where its `include` line stands.
fn spliced(mut blocks: Vec<Tree>, inclusions: &[Inclusion]) -> Tree {
    // Backwards, so that a part is whole before it moves, and no position has shifted yet.
    for Inclusion { line, from, to, .. } in inclusions.iter().rev().filter(|it| it.is_first) {
        let (part, whole) = (std::mem::take(&mut blocks[*to]), &mut blocks[*from]);
        whole.types.splice(line.types_before..line.types_before, part.types);
        whole.queries.splice(line.queries_before..line.queries_before, part.queries);
        whole.is_partial |= part.is_partial;
    }
    blocks.swap_remove(0)
}
