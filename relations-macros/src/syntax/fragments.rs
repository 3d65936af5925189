//! The invisible groups in which a user's macro passes its fragments, such as `$size`.
//!
//! Rustc forgets such a group once the brackets around it are rebuilt, and then reads `$size * 2` as
//! `1 + 2 * 2`. Where that cannot be avoided, the group is made visible.

use proc_macro2::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};

use super::{has_token, is_punct, regrouped};

pub fn is_fragment(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Group(it) if it.delimiter() == Delimiter::None)
}

/// The tokens with parentheses around each fragment that its neighbours could otherwise split.
pub fn with_fragments_whole(tokens: TokenStream) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let each = |(index, token): (usize, &TokenTree)| match token {
        TokenTree::Group(group)
            if is_fragment(token) && can_split(&tokens[..index], group, &tokens[index + 1..]) =>
        {
            let inner = with_fragments_whole(group.stream());
            let mut parentheses = Group::new(Delimiter::Parenthesis, inner);
            // As the macro's own, which rustc does not call needless.
            parentheses.set_span(Span::call_site().located_at(group.span()));
            parentheses.into()
        }
        TokenTree::Group(group) if has_token(group.stream(), is_fragment) => {
            regrouped(group, with_fragments_whole(group.stream()))
        }
        _ => token.clone(),
    };
    tokens.iter().enumerate().map(each).collect()
}

fn can_split(before: &[TokenTree], fragment: &Group, after: &[TokenTree]) -> bool {
    let mut inner: Vec<TokenTree> = fragment.stream().into_iter().collect();
    while let [token @ TokenTree::Group(nested)] = &inner[..]
        && is_fragment(token)
    {
        inner = nested.stream().into_iter().collect();
    }
    let Some((first, rest)) = inner.split_first() else { return false };
    let has_infix = rest.iter().any(is_operator)
        || inner.iter().any(is_range)
        || matches!(first, TokenTree::Ident(word) if word == "if" || word == "match");
    let is_operand = before.last().is_some_and(is_prefix) || after.first().is_some_and(is_operator);
    let is_receiver = after.first().is_some_and(|next| match next {
        TokenTree::Group(it) => {
            matches!(it.delimiter(), Delimiter::Parenthesis | Delimiter::Bracket)
        }
        _ => is_punct(next, '?') || is_punct(next, '.') && !is_range(next),
    });
    (has_infix && (is_operand || is_receiver) || is_prefix(first) && is_receiver)
        // The angles of `Vec<u8>` are no operators.
        && !matches!(syn::parse2(fragment.stream()), Ok(syn::Type::Path(_)))
}

fn is_operator(token: &TokenTree) -> bool {
    "+-*/%^&|<>=@".chars().any(|sign| is_punct(token, sign))
        || matches!(token, TokenTree::Ident(word) if word == "as")
}

/// Whether it can be the last token before an operand.
fn is_prefix(token: &TokenTree) -> bool {
    is_operator(token)
        || is_punct(token, '!')
        || matches!(token, TokenTree::Ident(word) if word == "mut")
}

/// The first dot of `..`.
fn is_range(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Punct(it) if it.as_char() == '.' && it.spacing() == Spacing::Joint)
}
