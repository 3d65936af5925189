//! Small helpers for tokens, which every stage uses.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};

/// The keywords that can start a path, and name a module.
pub const PATH_ROOTS: [&str; 4] = ["$crate", "crate", "self", "super"];

/// The text of an identifier, without the `r#` of a raw one.
pub fn unraw(ident: &Ident) -> String {
    let text = ident.to_string();
    text.strip_prefix("r#").map(str::to_owned).unwrap_or(text)
}

/// Whether the character can be in an identifier.
pub fn is_word_char(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

pub fn is_punct(token: &TokenTree, sign: char) -> bool {
    matches!(token, TokenTree::Punct(it) if it.as_char() == sign)
}

/// Whether any token passes the test, at any depth.
pub fn has_token(tokens: TokenStream, test: fn(&TokenTree) -> bool) -> bool {
    tokens.into_iter().any(|token| {
        test(&token) || matches!(&token, TokenTree::Group(it) if has_token(it.stream(), test))
    })
}

/// A group with the same delimiters and span as `group`, around other tokens. Rebuilding a group
/// can split a [fragment](super::fragments) in it, so do not call this on one that needs no change.
pub fn regrouped(group: &Group, tokens: TokenStream) -> TokenTree {
    let mut rewritten = Group::new(group.delimiter(), tokens);
    rewritten.set_span(group.span());
    rewritten.into()
}

/// The span's hygiene context, as a text that is equal for all tokens of one macro expansion.
/// Stable Rust can compare spans only through their `Debug` output.
pub fn context_of(span: Span) -> String {
    format!("{:?}", span.located_at(Span::call_site()))
}

/// Prints tokens as the user wrote them. In a part, `crate::` has become `$crate::` on its way to
/// the model.
pub fn text_of(tokens: &TokenStream) -> String {
    tokens.to_string().replace("$crate", "crate")
}

/// Like [`text_of`], but with no space between tokens, since the spacing depends on the compiler.
pub fn unspaced(tokens: TokenStream) -> String {
    let each = |token: TokenTree| match &token {
        TokenTree::Group(group) => {
            let inner = unspaced(group.stream());
            match group.delimiter() {
                Delimiter::Parenthesis => format!("({inner})"),
                Delimiter::Bracket => format!("[{inner}]"),
                Delimiter::Brace => format!("{{{inner}}}"),
                Delimiter::None => inner,
            }
        }
        TokenTree::Ident(word) if word == "$crate" => "crate".to_owned(),
        _ => token.to_string(),
    };
    tokens.into_iter().map(each).collect()
}

/// The identifiers that do not follow a `::`, and so are looked up in the scope where the tokens
/// stand. A macro call could use any name, and is listed as `!`.
pub fn bare_words(tokens: Vec<TokenTree>) -> Vec<String> {
    let mut words = Vec::new();
    for list in token_lists(tokens) {
        for (index, token) in list.iter().enumerate() {
            let is_in_path =
                matches!(&list[..index], [.., a, b] if is_punct(a, ':') && is_punct(b, ':'));
            match token {
                TokenTree::Ident(word) if !is_in_path => words.push(unraw(word)),
                _ if is_punct(token, '!') => words.push("!".to_owned()),
                _ => {}
            }
        }
    }
    words
}

/// The tokens as a list, and then the contents of each group in them, at any depth. A user's code
/// can be nested deeply, so this does not recurse.
pub fn token_lists(
    tokens: impl IntoIterator<Item = TokenTree>,
) -> impl Iterator<Item = Vec<TokenTree>> {
    let mut pending = vec![Vec::from_iter(tokens)];
    std::iter::from_fn(move || {
        let list = pending.pop()?;
        for token in &list {
            if let TokenTree::Group(group) = token {
                pending.push(group.stream().into_iter().collect());
            }
        }
        Some(list)
    })
}
