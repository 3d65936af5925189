//! Code that goes from an object as one type to the same object as another.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::{Context, number};
use crate::model::TypeIx;

/// Code for the row in `ancestor` of the object that has `row` in `ty`.
pub fn row_in(
    cx: &Context<'_>,
    model: &TokenStream,
    row: &TokenStream,
    ty: TypeIx,
    ancestor: TypeIx,
) -> TokenStream {
    if ty == ancestor {
        return row.clone();
    }
    let (types, parents): (Vec<_>, Vec<_>) = cx
        .model
        .path_up(ty, ancestor)
        .into_iter()
        .map(|(ty, parent)| (number(ty.0), number(parent)))
        .unzip();
    quote!(__rt::up(#model, #row, [#((#types, #parents)),*]))
}

/// The name of the hidden method from a view to that of an ancestor.
pub fn upcast_name(ancestor: TypeIx) -> Ident {
    format_ident!("__as{}", ancestor.0)
}

/// The view of an ancestor, from a view of `ty`.
pub fn upcast(cx: &Context<'_>, view: &TokenStream, ty: TypeIx, ancestor: TypeIx) -> TokenStream {
    let name = &cx.model[ancestor].name;
    if ty == ancestor { view.clone() } else { quote!(__rt::into::<#name<'_>>(#view)) }
}

/// The `Option` of a view of `other`, from a view of `ty`.
pub fn cast(cx: &Context<'_>, view: &TokenStream, ty: TypeIx, other: TypeIx) -> TokenStream {
    let (from, to) = (cx.model[ty].id_name(), cx.model[other].id_name());
    quote!((match #view { __view => __rt::cast::<#from, #to>(__view.__model, __view.__row) }))
}
