//! The text of one call of the macro, as it is handed from macro to macro.

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Delimiter, Group, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};

/// What stands in one `relations!` block.
#[derive(Clone)]
pub struct Source {
    /// Tells the block from all others.
    pub id: u64,
    pub tokens: TokenStream,
}

impl Source {
    pub fn written(tokens: proc_macro::TokenStream) -> Self {
        let mut hasher = DefaultHasher::new();
        for token in tokens.clone().into_iter().take(64) {
            (token.span().file(), token.span().line(), token.span().column()).hash(&mut hasher);
        }
        // A user's macro may write several blocks from one place, and an editor may know no places.
        tokens.to_string().hash(&mut hasher);
        Self { id: hasher.finish(), tokens: tokens.into() }
    }

    /// The tokens for a list of sources.
    pub fn pack(sources: &[Self]) -> TokenStream {
        quote!([#(#sources)*])
    }

    /// The inverse of [`Self::pack`].
    pub fn unpack(packed: TokenTree) -> Option<Vec<Self>> {
        let TokenTree::Group(list) = packed else { return None };
        let unpack_one = |source| {
            let TokenTree::Group(source) = source else { return None };
            let mut tokens = source.stream().into_iter();
            Some(Self { id: tokens.next()?.to_string().parse().ok()?, tokens: tokens.collect() })
        };
        list.stream().into_iter().map(unpack_one).collect()
    }
}

impl ToTokens for Source {
    fn to_tokens(&self, output: &mut TokenStream) {
        let (id, tokens) = (Literal::u64_unsuffixed(self.id), &self.tokens);
        output.extend([TokenTree::from(Group::new(Delimiter::Brace, quote!(#id #tokens)))]);
    }
}

/// The tokens as if they were written beside `beside`, each still at its own place.
///
/// They come out of a macro, which would hide the variables of one part from the Rust code of
/// another, and make the compiler blame the model for what is wrong in a part.
pub fn transplanted(tokens: TokenStream, beside: Span) -> TokenStream {
    let transplant = |mut token: TokenTree| {
        let span = token.span().resolved_at(beside);
        match &token {
            TokenTree::Ident(word) if word == "$crate" => return token,
            TokenTree::Group(group) => {
                token = Group::new(group.delimiter(), transplanted(group.stream(), beside)).into();
            }
            _ => {}
        }
        token.set_span(span);
        token
    };
    tokens.into_iter().map(transplant).collect()
}
