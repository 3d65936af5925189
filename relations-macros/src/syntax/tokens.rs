//! Small questions about tokens, for every stage.

use proc_macro2::{Group, Span, TokenStream, TokenTree};

pub fn is_punct(token: &TokenTree, sign: char) -> bool {
    matches!(token, TokenTree::Punct(it) if it.as_char() == sign)
}

/// The same brackets at the same place, around other tokens.
pub fn regrouped(group: &Group, tokens: TokenStream) -> TokenTree {
    let mut rewritten = Group::new(group.delimiter(), tokens);
    rewritten.set_span(group.span());
    rewritten.into()
}

/// A text that is equal for the tokens of one macro expansion. Spans can be compared only as text.
pub fn context_of(span: Span) -> String {
    format!("{:?}", span.located_at(Span::call_site()))
}

/// Tokens as text. A part's `crate::` has become `$crate::` on its way to the model.
pub fn text_of(tokens: &TokenStream) -> String {
    tokens.to_string().replace("$crate", "crate")
}

/// The words that mean what they do where the tokens stand, and `!` for a macro, which may use any.
pub fn bare_words(tokens: Vec<TokenTree>) -> Vec<String> {
    let (mut words, mut streams) = (Vec::new(), vec![tokens]);
    while let Some(stream) = streams.pop() {
        let mut colons = 0;
        for token in stream {
            let before = std::mem::take(&mut colons);
            match token {
                TokenTree::Ident(word) if before < 2 => {
                    words.push(word.to_string().replace("r#", ""))
                }
                TokenTree::Group(group) => streams.push(group.stream().into_iter().collect()),
                TokenTree::Punct(sign) if sign.as_char() == ':' => colons = before + 1,
                TokenTree::Punct(sign) if sign.as_char() == '!' => words.push("!".to_owned()),
                _ => {}
            }
        }
    }
    words
}
