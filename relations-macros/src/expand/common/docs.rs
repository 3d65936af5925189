//! Doc comments: for rustdoc, and as text for the schema.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;

use crate::model::{Member, Model};

/// The user's doc comment if there is one, then a paragraph of ours.
pub fn documented(docs: &TokenStream, ours: &str) -> TokenStream {
    let ours = if docs.is_empty() { format!(" {ours}") } else { format!("\n {ours}") };
    quote!(#docs #[doc = #ours])
}

/// The member's doc comment, then its declaration.
pub fn of_member(model: &Model, member: Member, after: &str) -> TokenStream {
    documented(
        model.member_docs(member),
        &format!("{}{after}", code(&model.declaration_in_full(member))),
    )
}

/// A Markdown code span, on one line whatever the text holds.
pub fn code(text: &str) -> String {
    let longest_run = text.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
    let (fence, padding) = ("`".repeat(longest_run + 1), if longest_run > 0 { " " } else { "" });
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    format!("{fence}{padding}{}{padding}{fence}", lines.join(" "))
}

/// A constant string with the lines of a doc comment, each without the space after its `///`.
pub fn text(docs: &TokenStream) -> Option<TokenStream> {
    let lines: Vec<TokenStream> = docs
        .clone()
        .into_iter()
        .filter_map(value)
        .map(|line| match syn::parse2::<syn::LitStr>(line.clone()).map(|literal| literal.value()) {
            Ok(text) => {
                let text = text.strip_prefix(' ').unwrap_or(&text);
                quote!(#text)
            }
            Err(_) => line,
        })
        .collect();
    let (first, rest) = lines.split_first()?;
    Some(quote!(__rt::concat!(#first #(, "\n", #rest)*)))
}

/// What follows the `=` in `[doc = …]`.
fn value(token: TokenTree) -> Option<TokenStream> {
    let TokenTree::Group(group) = token else { return None };
    let mut tokens = group.stream().into_iter();
    match (tokens.next()?, tokens.next()) {
        (TokenTree::Group(wrapped), None) if wrapped.delimiter() == Delimiter::None => {
            value(wrapped.into())
        }
        (_, Some(TokenTree::Punct(sign))) if sign.as_char() == '=' => Some(tokens.collect()),
        _ => None,
    }
}
