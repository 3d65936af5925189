//! The text of one `relations!` block, in a form that can be passed from macro to macro.

use std::env;
use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Delimiter, Group, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};

use crate::syntax::{context_of, regrouped};

/// The contents of one `relations!` block.
#[derive(Clone)]
pub struct Source {
    /// A hash that distinguishes the block from all others.
    pub id: u64,
    /// Whether it was parsed without an error where it is written.
    pub is_error_free: bool,
    pub tokens: TokenStream,
}

impl Source {
    /// The source for the block that the macro has just been called on.
    pub fn written(tokens: proc_macro::TokenStream) -> Self {
        let mut hasher = DefaultHasher::new();
        // A user's macro can write the same block twice from one place, and only the call's hygiene
        // context then differs. The crate's name and version distinguish equal blocks in two
        // crates.
        format!("{:?}", proc_macro::Span::call_site()).hash(&mut hasher);
        ["CARGO_CRATE_NAME", "CARGO_PKG_VERSION"].map(env::var_os).hash(&mut hasher);
        tokens.to_string().hash(&mut hasher);
        Self { id: hasher.finish(), is_error_free: false, tokens: tokens.into() }
    }

    /// Writes a list of sources as one token tree.
    pub fn pack(sources: &[Self]) -> TokenStream {
        quote!([#(#sources)*])
    }

    /// The inverse of [`Self::pack`].
    pub fn unpack(packed: TokenTree) -> Option<Vec<Self>> {
        let TokenTree::Group(list) = packed else { return None };
        let unpack_one = |source| {
            let TokenTree::Group(source) = source else { return None };
            let mut tokens = source.stream().into_iter();
            let id = tokens.next()?.to_string().parse().ok()?;
            let is_error_free = tokens.next()?.to_string().parse().ok()?;
            Some(Self { id, is_error_free, tokens: tokens.collect() })
        };
        list.stream().into_iter().map(unpack_one).collect()
    }
}

impl ToTokens for Source {
    fn to_tokens(&self, output: &mut TokenStream) {
        let (id, Self { is_error_free, tokens, .. }) = (Literal::u64_unsuffixed(self.id), self);
        output.extend([TokenTree::from(Group::new(
            Delimiter::Brace,
            quote!(#id #is_error_free #tokens),
        ))]);
    }
}

/// Gives the tokens the hygiene of `beside`, and leaves each at its own place in the source.
///
/// A part's tokens come out of a callback macro, so rustc would blame the model's call for what is
/// wrong in the part. Tokens that a user's macro has brought in from elsewhere keep their hygiene,
/// so that its variables stay distinct from those of its caller.
pub fn with_hygiene_of(tokens: TokenStream, beside: Span) -> TokenStream {
    let Some(first) = tokens.clone().into_iter().next() else { return tokens };
    moved(tokens, &context_of(first.span()), beside)
}

fn moved(tokens: TokenStream, context: &str, beside: Span) -> TokenStream {
    let each = |mut token: TokenTree| {
        match &token {
            TokenTree::Ident(word) if word == "$crate" => return token,
            TokenTree::Group(group) => {
                token = regrouped(group, moved(group.stream(), context, beside))
            }
            _ => {}
        }
        if context_of(token.span()) == context {
            token.set_span(token.span().resolved_at(beside));
        }
        token
    };
    tokens.into_iter().map(each).collect()
}
