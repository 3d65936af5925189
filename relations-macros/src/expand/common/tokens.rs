//! Spans and literals for generated code.

use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::quote;

/// A span with the macro's own hygiene and the place of `name`. Lints pass over it as generated
/// code, and an error quotes that name and not the whole model.
pub fn located(name: &Ident) -> Span {
    Span::call_site().located_at(name.span())
}

/// The same tokens, with spans like those of [`located`] at `span`.
pub fn relocated(tokens: TokenStream, span: Span) -> TokenStream {
    let relocate = |mut token: TokenTree| {
        token.set_span(Span::call_site().located_at(span));
        token
    };
    tokens.into_iter().map(relocate).collect()
}

/// Whether `__rt` stands anywhere in the group. If not, it may be the user's own Rust, and should
/// keep its spans.
pub fn names_runtime(group: &proc_macro2::Group) -> bool {
    crate::syntax::has_token(
        group.stream(),
        |it| matches!(it, TokenTree::Ident(word) if word == "__rt"),
    )
}

/// An index as a literal of whatever integer type is expected.
pub fn number(index: usize) -> Literal {
    Literal::usize_unsuffixed(index)
}

/// A slice of indexes, each as by [`number`].
pub fn numbers(indexes: impl Iterator<Item = usize>) -> TokenStream {
    let indexes = indexes.map(number);
    quote!(&[#(#indexes),*])
}
