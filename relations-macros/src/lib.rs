//! The procedural macros behind `relations-runtime`. Depend on that crate instead.
//!
//! A declaration passes through four stages, each of which knows only those before it: `syntax`
//! turns tokens into a tree, `model` resolves names and spells out what is implied, `check` types the
//! expressions and rejects models that cannot work, and `expand`, which cannot fail, writes the code.

mod check;
mod diagnostic;
mod expand;
mod model;
mod multiplicity;
mod syntax;
#[cfg(test)]
mod tests;

use proc_macro2::TokenStream;

use diagnostic::Diagnostics;

/// Expands `relations!`. The first token is the path of the runtime crate.
#[proc_macro]
pub fn expand_model(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let mut input = TokenStream::from(input).into_iter();
    let runtime: TokenStream = input.next().into_iter().collect();

    let mut diagnostics = Diagnostics::default();
    let (model, checked) = analyse(input.collect(), &mut diagnostics);
    // What was understood is still expanded, so that one mistake gives one error.
    let mut output = diagnostics.into_compile_errors();
    output.extend(expand::model(&model, &checked, &runtime));
    output.into()
}

fn analyse(input: TokenStream, diagnostics: &mut Diagnostics) -> (model::Model, check::Checked) {
    let tree = syntax::parse(input, diagnostics);
    let model = model::resolve(tree, diagnostics);
    let checked = check::model(&model, diagnostics);
    (model, checked)
}
