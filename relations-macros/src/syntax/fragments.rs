//! Keeps the fragments of a user's macro, such as `$size`, from being split by their neighbours.
//!
//! `macro_rules!` passes an `$size:expr` in a group with invisible delimiters. Rustc forgets that
//! group once a procedural macro rebuilds the brackets around it. If `$size` is `1 + 2`, it then
//! reads `$size * 2` as `1 + 2 * 2`.
//!
//! The cure is to write `(1 + 2) * 2`. But parentheses are not allowed around every kind of
//! fragment, and the tokens do not tell its kind. So they are added only where a neighbour could
//! split it.

use proc_macro2::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};

use super::{has_token, is_punct, regrouped};

pub fn is_fragment(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Group(it) if it.delimiter() == Delimiter::None)
}

/// The tokens with parentheses around each fragment that its neighbours could otherwise split.
pub fn with_fragments_whole(tokens: TokenStream) -> TokenStream {
    parenthesised(tokens, false)
}

/// `is_in_macro` says that the tokens are the arguments of a macro call. That macro may put
/// anything next to a fragment.
fn parenthesised(tokens: TokenStream, is_in_macro: bool) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let each = |(index, token): (usize, &TokenTree)| match token {
        TokenTree::Group(group)
            if is_fragment(token)
                && can_split(&tokens[..index], group, &tokens[index + 1..], is_in_macro) =>
        {
            let inner = with_fragments_whole(group.stream());
            let mut parentheses = Group::new(Delimiter::Parenthesis, inner);
            // With the macro's own hygiene, rustc does not warn that they are unnecessary.
            parentheses.set_span(Span::call_site().located_at(group.span()));
            parentheses.into()
        }
        TokenTree::Group(group) if has_token(group.stream(), is_fragment) => {
            let is_in_macro = match &tokens[..index] {
                [.., TokenTree::Ident(name), sign] if is_punct(sign, '!') => name != "stringify",
                _ => is_in_macro && !is_fragment(token),
            };
            regrouped(group, parenthesised(group.stream(), is_in_macro))
        }
        _ => token.clone(),
    };
    tokens.iter().enumerate().map(each).collect()
}

/// Whether the tokens around a fragment could bind more tightly than an operator within it.
fn can_split(
    before: &[TokenTree],
    fragment: &Group,
    after: &[TokenTree],
    is_in_macro: bool,
) -> bool {
    let mut inner: Vec<TokenTree> = fragment.stream().into_iter().collect();
    while let [token @ TokenTree::Group(nested)] = &inner[..]
        && is_fragment(token)
    {
        inner = nested.stream().into_iter().collect();
    }
    let Some((first, rest)) = inner.split_first() else { return false };
    let is_block = matches!(rest, [TokenTree::Group(it), ..] if it.delimiter() == Delimiter::Brace);
    if is_punct(first, '#') || is_word(first, &STATEMENTS) && !is_block {
        return false;
    }
    let (previous, next) = (before.last(), after.first());
    if previous.is_some_and(|it| is_word(it, &["as"])) {
        return next.is_some_and(|it| is_punct(it, '<'));
    }
    let has_infix = rest.iter().any(is_operator)
        || inner.iter().any(is_range)
        || is_word(first, &["if", "match"]);
    // Neither `feature = "x"` nor `rest @ ..` takes parentheses.
    let is_assigned =
        matches!(rest, [sign, _] if is_punct(sign, '=')) || rest.iter().any(|it| is_punct(it, '@'));
    let is_operand = is_in_macro && rest.iter().any(is_operator) && !is_assigned
        || previous.is_some_and(is_prefix)
        || next.is_some_and(is_operator)
        || matches!(after, [not, equal, ..] if is_punct(not, '!') && is_punct(equal, '='));
    let is_before =
        |delimiter| matches!(next, Some(TokenTree::Group(it)) if it.delimiter() == delimiter);
    let is_called = is_before(Delimiter::Parenthesis);
    let is_receiver = is_called
        || is_before(Delimiter::Bracket)
        || next.is_some_and(|it| is_punct(it, '?') || is_punct(it, '.') && !is_range(it));
    let is_field = matches!(rest, [.., dot, TokenTree::Ident(_)] if is_punct(dot, '.'));
    (has_infix && (is_operand || is_receiver) || is_prefix(first) && is_receiver || is_field && is_called)
        // The angle brackets of `Vec<u8>` are not operators.
        && !matches!(syn::parse2(fragment.stream()), Ok(syn::Type::Path(_)))
}

/// The words that start an item or a statement, neither of which may stand in parentheses.
const STATEMENTS: [&str; 15] = [
    "async", "const", "enum", "extern", "fn", "impl", "let", "mod", "pub", "static", "struct",
    "trait", "type", "unsafe", "use",
];

fn is_word(token: &TokenTree, words: &[&str]) -> bool {
    matches!(token, TokenTree::Ident(it) if words.iter().any(|word| it == word))
}

fn is_operator(token: &TokenTree) -> bool {
    "+-*/%^&|<>=@".chars().any(|sign| is_punct(token, sign)) || is_word(token, &["as"])
}

/// Whether it can be the last token before an operand.
fn is_prefix(token: &TokenTree) -> bool {
    is_operator(token) || is_punct(token, '!') || is_word(token, &["mut"])
}

/// Whether it is the first dot of `..`.
fn is_range(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Punct(it) if it.as_char() == '.' && it.spacing() == Spacing::Joint)
}
