//! The procedural macros behind `relations-runtime`. Depend on that crate instead.
//!
//! A declaration passes through four stages, each of which knows only those before it: `syntax`
//! turns tokens into a tree, `model` resolves names and spells out what is implied, `check` types the
//! expressions and rejects models that cannot work, and `expand`, which cannot fail, writes the code.
//! Between the first two, `parts` joins the trees of a model that is written in several blocks.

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

/// Goes on with a model when the texts of some parts have arrived. The input is the path of the
/// runtime crate, the texts so far, and the new ones.
#[proc_macro]
pub fn expand_parts(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let (runtime, mut input) = split_callback_input(input);
    let mut sources = input.next().and_then(Source::unpack).unwrap_or_default();
    // Only a model type, included by mistake, brings more than one.
    sources.extend(input.filter_map(|texts| Source::unpack(texts)?.into_iter().next()));
    expand_or_fetch(&runtime, &sources).into()
}

/// Expands one claim of a model type. The input is the path of the runtime crate, the claim's
/// position on the `model` line, the model's texts, and the model type's.
#[proc_macro]
pub fn expand_claim(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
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

/// The path of the runtime crate and the rest, from a call by the last callback macro.
fn split_callback_input(
    input: proc_macro::TokenStream,
) -> (TokenStream, proc_macro2::token_stream::IntoIter) {
    let mut input = TokenStream::from(input).into_iter();
    (input.nth(2).into_iter().collect(), input)
}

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

fn conformance(
    runtime: &TokenStream,
    mut input: proc_macro2::token_stream::IntoIter,
) -> Option<TokenStream> {
    let index: usize = input.next()?.to_string().parse().ok()?;
    // Both have been expanded by themselves, and have reported their own mistakes.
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

/// Resolves, checks and plans.
fn analyse(tree: Tree, diagnostics: &mut Diagnostics) -> (model::Model, incremental::Planned) {
    let model = model::resolve(tree, diagnostics);
    let (checked, paths) = check::model(&model, diagnostics);
    let (planned, guarded) = incremental::plan(&model, checked, diagnostics);
    (model.with_rules(paths, guarded), planned)
}
