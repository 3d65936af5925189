//! Code that follows a link to the views of its targets.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Context, number};
use crate::model::{EndIx, TypeIx};
use crate::multiplicity::Multiplicity;

/// A return type, and the expression that gives it. Both treat a `+` as a `*`, and leave its
/// `NonEmpty` to the caller.
pub type Read = (TokenStream, TokenStream);

/// The targets of `end` from the row `source`.
pub fn follow(
    cx: &Context<'_>,
    end: EndIx,
    multiplicity: Multiplicity,
    model: &TokenStream,
    source: &TokenStream,
) -> Read {
    let index = number(end.0);
    follow_index(cx, cx.model.target(end), &quote!(#index), multiplicity, model, source)
}

/// Like [`follow`], where `end` is an expression that gives the end's index, as in a model type.
pub fn follow_index(
    cx: &Context<'_>,
    target: TypeIx,
    end: &TokenStream,
    multiplicity: Multiplicity,
    model: &TokenStream,
    source: &TokenStream,
) -> Read {
    let (view, id) = (cx.model.view_type(target, &quote!('m)), cx.model.id_type(target));
    let (ty, function) = match multiplicity {
        Multiplicity::One => (view, quote!(one)),
        Multiplicity::Optional => (quote!(__rt::Option<#view>), quote!(optional)),
        Multiplicity::Many | Multiplicity::Some => {
            (quote!(__rt::Objects<'m, #id>), quote!(objects))
        }
    };
    (ty, quote!(__rt::#function::<#id>(#model, #end, #source)))
}
