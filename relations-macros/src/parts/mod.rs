//! Joins a model that is written in several `relations!` blocks into one tree.
//!
//! ```text
//! relations! { pub part rooms; entity Room { … } }
//! relations! { model Hotel; include rooms; entity Guest { … } }
//! ```
//!
//! A macro cannot read the input of another call. So a part expands to a *callback macro*: a
//! `macro_rules!` of the part's name, which passes the part's text to whichever macro it is told to
//! call. The model expands to calls of those, and is called back with the texts. A part may include
//! others, so this repeats until [`assemble`] misses none.
//!
//! The texts carry no labels. They are listed in the order in which they were asked for, and
//! `assemble` visits the `include` lines in that same order.

mod mistakes;
mod source;

use std::collections::BTreeMap;

use proc_macro2::{Span, TokenStream};

use crate::diagnostic::Diagnostics;
use crate::syntax::{self, BlockKind, IncludeDecl, Tree};
pub use source::Source;

/// The `include` lines whose parts have not arrived yet.
pub struct Missing(pub Vec<IncludeDecl>);

/// An `include` line whose part has arrived.
struct Inclusion {
    line: IncludeDecl,
    /// The block that it stands in.
    from: usize,
    /// The block that it names.
    to: usize,
    /// Whether no earlier line names that block.
    is_first: bool,
}

/// Parses the first source, and joins it with its parts, which are the other sources. If the first
/// is a part itself, its `include` lines are left for the model that includes it.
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

/// Puts parentheses around the macro fragments in an expansion, if a part has any. Passing through
/// a callback macro makes rustc forget where such a fragment begins and ends.
pub fn with_fragments_whole(expansion: TokenStream, sources: &[Source]) -> TokenStream {
    let has_fragment = |part: &Source| syntax::has_token(part.tokens.clone(), syntax::is_fragment);
    if sources.iter().skip(1).any(has_fragment) {
        syntax::with_fragments_whole(expansion)
    } else {
        expansion
    }
}

/// Makes an error at a name that a part declares point into the part's file. [`read_part`] has
/// given such a name the hygiene of this macro's own tokens, and if it lies in another crate, rustc
/// would then show the whole call instead.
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
    // A part that had syntax errors has shown them where it is written. If it had none there, any
    // error is new, and must be shown, or a declaration would vanish without a word.
    let mut tree = if source.is_error_free {
        parse(diagnostics)
    } else {
        diagnostics.reported_elsewhere(parse)
    };
    if tree.kind() == BlockKind::Part {
        // For a name that is declared in another file than the macro's call, rust-analyzer's "go to
        // definition" leads to the call. With the macro's own hygiene, it leads to the name.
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
    // This goes backwards, so that a part has received its own parts before it moves, and the
    // positions of the lines before it are still right.
    for Inclusion { line, from, to, .. } in inclusions.iter().rev().filter(|it| it.is_first) {
        let (part, whole) = (std::mem::take(&mut blocks[*to]), &mut blocks[*from]);
        whole.types.splice(line.types_before..line.types_before, part.types);
        whole.queries.splice(line.queries_before..line.queries_before, part.queries);
        whole.is_partial |= part.is_partial;
    }
    blocks.swap_remove(0)
}
