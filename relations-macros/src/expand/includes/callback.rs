//! The `macro_rules!` by which a part or a model type hands its text to the models that name it.
//!
//! A procedural macro cannot read another's input, but it can expand to a call of a macro that
//! another has defined. For `include a; include b;` the model expands to `a! { $ [[b]
//! [expand_parts]] model… }`. That adds the text of `a` and calls `b!`, which adds its own and
//! calls the procedural macro `expand_parts` with all three.
//!
//! A `macro_rules!` cannot write a `$` by itself, so each call passes one along for those in the
//! text.

use proc_macro2::{Ident, Punct, Spacing, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};

use crate::expand::common::relocated;
use crate::parts::Source;
use crate::syntax::{Header, has_token, is_punct, regrouped, unraw};

/// What `crate::` in a text means.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Root {
    /// The crate that defines the callback, so it becomes `$crate::`.
    WhereWritten,
    /// The crate in which the text is finally expanded.
    Unchanged,
}

/// All that a part expands to.
pub fn of_part(header: &Header, sources: &[Source]) -> TokenStream {
    let Some(name) = &header.name else { return TokenStream::new() };
    let root = if is_exported(&header.visibility) { Root::WhereWritten } else { Root::Unchanged };
    let (docs, callback) =
        (&header.markers.docs, definition(name, &header.visibility, sources, root));
    quote!(#docs #callback)
}

pub fn of_model_type(name: &Ident, visibility: &TokenStream, sources: &[Source]) -> TokenStream {
    definition(name, visibility, sources, Root::Unchanged)
}

/// Calls the procedural macro `then` with `held`, followed by the text of each of `callbacks`.
pub fn fetch(
    callbacks: &[TokenStream],
    runtime: &TokenStream,
    then: &str,
    held: &TokenStream,
) -> TokenStream {
    let Some((first, rest)) = callbacks.split_first() else { return TokenStream::new() };
    let (dollar, then) = (Punct::new('$', Spacing::Alone), format_ident!("{then}"));
    quote!(#first! { #dollar [#([#rest])* [#runtime::__private::#then]] #runtime #held })
}

/// Expands to `items` if `callback` names a callback macro, and otherwise fails.
pub fn echo(callback: &TokenStream, items: &TokenStream) -> TokenStream {
    quote!(#callback! { echo #items })
}

fn is_exported(visibility: &TokenStream) -> bool {
    visibility.to_string() == "pub"
}

fn definition(
    name: &Ident,
    visibility: &TokenStream,
    sources: &[Source],
    root: Root,
) -> TokenStream {
    // A crate can export a name only once, whichever module it comes from.
    let unique = format_ident!("__{}_{:016x}", unraw(name), sources.first().map_or(0, |it| it.id));
    // These get the macro's own spans, so that rustc does not warn if nothing uses them.
    let [callback, alias, visibility] =
        [quote!(#unique), quote!(#name), visibility.clone()].map(|it| relocated(it, name.span()));
    let export = is_exported(&visibility).then(|| quote!(#[macro_export]));
    let text = escaped(Source::pack(sources), root);
    quote! {
        #export
        #[doc(hidden)]
        macro_rules! #callback {
            (echo $($item:tt)*) => { $($item)* };
            ($dollar:tt [[$($next:tt)*] $($rest:tt)*] $($held:tt)*) => {
                $($next)*! { $dollar [$($rest)*] $($held)* #text }
            };
        }
        #[doc(hidden)]
        #visibility use #callback as #alias;
    }
}

/// The tokens as they must stand in a `macro_rules!` to come out of it.
fn escaped(tokens: TokenStream, root: Root) -> TokenStream {
    let (mut output, mut tokens) = (TokenStream::new(), tokens.into_iter().peekable());
    while let Some(token) = tokens.next() {
        output.extend(match token {
            TokenTree::Ident(word)
                if word == "crate"
                    && root == Root::WhereWritten
                    && continues_path(tokens.clone()) =>
            {
                quote_spanned!(word.span()=> $crate)
            }
            TokenTree::Group(group)
                if root == Root::WhereWritten
                    || has_token(group.stream(), |it| is_punct(it, '$')) =>
            {
                regrouped(&group, escaped(group.stream(), root)).into()
            }
            sign if is_punct(&sign, '$') => {
                let name = tokens.next_if(|next| matches!(next, TokenTree::Ident(_)));
                quote!($dollar #name)
            }
            other => other.into(),
        });
    }
    output
}

/// Whether `::` comes next. One colon follows a member that is named `crate`.
fn continues_path(mut tokens: impl Iterator<Item = TokenTree>) -> bool {
    matches!(
        [tokens.next(), tokens.next()],
        [Some(TokenTree::Punct(first)), Some(second)]
            if first.as_char() == ':' && first.spacing() == Spacing::Joint && is_punct(&second, ':')
    )
}
