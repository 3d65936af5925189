//! The procedural macros behind `relations-runtime`. Depend on that crate instead.
//!
//! A declaration passes through five stages. Each folder imports only from those above it here.
//!
//! | Stage | Folder | Job |
//! |---|---|---|
//! | Parse | `syntax` | Turns tokens into a tree. |
//! | | `parts` | Joins the trees of a model that is written in several blocks. |
//! | Resolve | `model` | Resolves names, and adds what the declaration only implies. |
//! | Check | `hir` | Defines the typed tree of an expression. |
//! | | `check` | Types the expressions, and rejects a model that could not work. |
//! | Plan | `incremental` | Finds which changes affect each cached value. |
//! | Expand | `expand` | Writes the code. |
//!
//! No stage stops at an error. Each adds its errors to one collector and passes on what it
//! understood, so one build shows many mistakes, and code that uses the rest of the model still
//! compiles.

mod check;
mod diagnostic;
mod expand;
mod graph;
mod hir;
mod incremental;
mod manual;
mod model;
mod multiplicity;
mod parts;
mod syntax;
#[cfg(test)]
mod tests;

use proc_macro2::{TokenStream, TokenTree};

use diagnostic::{Diagnostics, error};
use parts::{Missing, Source};
use syntax::{BlockKind, Tree};

/// Expands `relations!`. The first token is the path of the runtime crate.
#[proc_macro]
pub fn expand_model(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let mut input = input.into_iter();
    let runtime: proc_macro::TokenStream = input.next().into_iter().collect();
    expand_or_fetch(&runtime.into(), &[Source::written(input.collect())]).into()
}

/// Continues to expand a model when the texts of the parts that it asked for have arrived. The
/// input is the path of the runtime crate, the texts so far, and the new ones.
#[proc_macro]
pub fn expand_parts(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let (runtime, mut input) = split_callback_input(input);
    let mut sources = input.next().and_then(Source::unpack).unwrap_or_default();
    // A part sends one text. A model type that is included by mistake sends those of its own parts
    // too, which would answer `include` lines that they do not belong to.
    sources.extend(input.filter_map(|texts| Source::unpack(texts)?.into_iter().next()));
    expand_or_fetch(&runtime, &sources).into()
}

/// Implements a model type for a model that declares that it conforms to it, as `model Zoo: Graph`
/// does. The input is the path of the runtime crate, the position of that declaration on the
/// `model` line, the model's texts, and the model type's texts.
#[proc_macro]
pub fn expand_conformance(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let (runtime, input) = split_callback_input(input);
    conformance(&runtime, input).unwrap_or_default().into()
}

/// Expands to a module for each page of the manual that the input names.
#[proc_macro]
pub fn manual_pages(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let pages = TokenStream::from(input).into_iter().filter_map(|token| match token {
        TokenTree::Ident(name) => Some(manual::page(&name)),
        _ => None,
    });
    pages.collect::<TokenStream>().into()
}

/// Splits the input that a callback macro passes into the path of the runtime crate and the rest.
/// The two tokens before the path are only for the callback macros themselves.
fn split_callback_input(
    input: proc_macro::TokenStream,
) -> (TokenStream, proc_macro2::token_stream::IntoIter) {
    let mut input = TokenStream::from(input).into_iter();
    (input.nth(2).into_iter().collect(), input)
}

/// Runs all stages on a block and the parts that have arrived so far. If more parts are needed, it
/// expands to a request for them instead.
fn expand_or_fetch(runtime: &TokenStream, sources: &[Source]) -> TokenStream {
    let mut diagnostics = Diagnostics::default();
    let expansion = match parts::assemble(sources, &mut diagnostics) {
        Err(Missing(lines)) => return expand::includes::fetch(&lines, runtime, sources),
        Ok(Tree { header: Some(header), .. }) if header.kind == BlockKind::Part => {
            let is_error_free = !diagnostics.has_errors();
            let sources = sources.iter().map(|it| Source { is_error_free, ..it.clone() });
            expand::includes::callback::of_part(&header, &sources.collect::<Vec<_>>())
        }
        // What was understood is still expanded, so that one mistake gives one error.
        Ok(tree) => {
            let (model, planned) = analyse(tree, &mut diagnostics);
            parts::locate_errors(&mut diagnostics, sources);
            parts::with_fragments_whole(expand::model(&model, &planned, runtime, sources), sources)
        }
    };
    let mut output = diagnostics.into_tokens();
    output.extend(expansion);
    output
}

/// The body of [`expand_conformance`]. Returns `None` if the input is not what a callback macro passes.
fn conformance(
    runtime: &TokenStream,
    mut input: proc_macro2::token_stream::IntoIter,
) -> Option<TokenStream> {
    let index: usize = input.next()?.to_string().parse().ok()?;
    // The model and the model type have each been expanded where they are written, and have shown
    // their own errors there. So these are dropped.
    let reported = &mut Diagnostics::default();
    let (ours, theirs) = (Source::unpack(input.next()?)?, Source::unpack(input.next()?)?);
    let model = analyse(parts::assemble(&ours, reported).ok()?, reported).0;
    let declaration = model.conformances.get(index)?;

    let mut diagnostics = Diagnostics::default();
    let tree = parts::assemble(&theirs, reported).ok();
    let Some(tree) = tree.filter(|tree| tree.kind() == BlockKind::ModelType) else {
        let name = &declaration.name;
        let mistake = error(name, format!("`{name}` is a part, not a model type"));
        diagnostics.push(mistake.help(format!("give it a line of its own: `include {name};`")));
        return Some(diagnostics.into_tokens());
    };
    let model_type = analyse(tree, reported).0;
    let conformance = check::conformance(&model_type, &model, declaration, &mut diagnostics);
    let mut output = diagnostics.into_tokens();
    output.extend(
        conformance
            .map(|found| expand::conformance(&model_type, &model, declaration, &found, runtime)),
    );
    Some(parts::with_fragments_whole(parts::with_fragments_whole(output, &ours), &theirs))
}

/// The stages between parsing and expansion: resolve, check and plan.
fn analyse(tree: Tree, diagnostics: &mut Diagnostics) -> (model::Model, incremental::Planned) {
    let model = model::resolve(tree, diagnostics);
    let (checked, paths) = check::model(&model, diagnostics);
    let (planned, guarded) = incremental::plan(&model, checked, diagnostics);
    (model.with_rules(paths, guarded), planned)
}
