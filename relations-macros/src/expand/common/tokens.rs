//! Spans and literals for generated code.

use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::quote;

/// A span that counts as the macro's own, but makes rustc quote one name and not the whole model.
pub fn located(name: &Ident) -> Span {
    Span::call_site().located_at(name.span())
}

/// The same tokens as the macro's own, [`located`] at `span`.
pub fn relocated(tokens: TokenStream, span: Span) -> TokenStream {
    let relocate = |mut token: TokenTree| {
        token.set_span(Span::call_site().located_at(span));
        token
    };
    tokens.into_iter().map(relocate).collect()
}

/// Whether `__rt` stands anywhere in it, as it never does in the user's own Rust.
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

/// A slice of such numbers.
pub fn numbers(indexes: impl Iterator<Item = usize>) -> TokenStream {
    let indexes = indexes.map(number);
    quote!(&[#(#indexes),*])
}
