//! The procedural macros behind `relations-runtime`. Depend on that crate instead.
//!
//! A declaration passes through four stages, each of which knows only those before it: `syntax`
//! turns tokens into a tree, `model` resolves names and spells out what is implied, `check` types the
//! expressions and rejects models that cannot work, and `expand`, which cannot fail, writes the code.

mod check;
mod diagnostic;
mod expand;
mod graph;
mod model;
mod multiplicity;
mod syntax;
#[cfg(test)]
mod tests;

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{TokenStream, TokenTree};

use diagnostic::Diagnostics;

/// Expands `relations!`. The first token is the path of the runtime crate.
#[proc_macro]
pub fn expand_model(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let place = place_of(&input);
    let mut input = TokenStream::from(input).into_iter();
    let (runtime, source): (TokenStream, TokenStream) =
        (input.next().into_iter().collect(), input.collect());

    let mut diagnostics = Diagnostics::default();
    let (model, checked) = analyse(source.clone(), &mut diagnostics);
    // What was understood is still expanded, so that one mistake gives one error.
    let mut output = diagnostics.into_tokens();
    output.extend(expand::model(&model, &checked, &runtime, &source, place));
    output.into()
}

/// Expands one claim of a model type. The input is the path of the runtime crate, the model type's
/// declarations in braces, the claim's position on the `model` line, and the model's declarations.
#[proc_macro]
pub fn expand_claim(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let mut input = TokenStream::from(input).into_iter();
    let (Some(runtime), Some(TokenTree::Group(declared)), Some(index)) =
        (input.next(), input.next(), input.next())
    else {
        return proc_macro::TokenStream::new();
    };
    // Both have been expanded by themselves, and have reported their own mistakes.
    let [model_type, model] = [declared.stream(), input.collect()]
        .map(|source| analyse(source, &mut Diagnostics::default()).0);
    let Some(claim) =
        index.to_string().parse().ok().and_then(|index: usize| model.claims.get(index))
    else {
        return proc_macro::TokenStream::new();
    };

    let mut diagnostics = Diagnostics::default();
    let conformance = check::conformance(&model_type, &model, claim, &mut diagnostics);
    let mut output = diagnostics.into_tokens();
    output.extend(
        conformance.map(|found| expand::claim(&model_type, &model, claim, &found, &runtime.into())),
    );
    output.into()
}

fn analyse(input: TokenStream, diagnostics: &mut Diagnostics) -> (model::Model, check::Checked) {
    let tree = syntax::parse(input, diagnostics);
    diagnostics.end_syntax();
    let mut model = model::resolve(tree, diagnostics);
    let checked = check::model(&mut model, diagnostics);
    (model, checked)
}

/// A number for where the input was written, to name a macro that a crate can export only once.
fn place_of(input: &proc_macro::TokenStream) -> u64 {
    let mut hasher = DefaultHasher::new();
    for token in input.clone().into_iter().take(64) {
        (token.span().file(), token.span().line(), token.span().column()).hash(&mut hasher);
    }
    hasher.finish()
}
