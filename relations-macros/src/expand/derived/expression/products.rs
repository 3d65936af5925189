//! Code that treats each part of a product, such as `(name, total)`, by itself.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use crate::hir::Ty;

/// Applies `change` to the value at `place`, or for a product to each value in it.
pub fn each_part(
    place: &TokenStream,
    ty: &Ty,
    change: &dyn Fn(&TokenStream, &Ty) -> TokenStream,
) -> TokenStream {
    let Ty::Tuple(parts) = ty else { return change(place, ty) };
    let parts = parts.iter().enumerate().map(|(index, (_, ty))| {
        let index = Literal::usize_unsuffixed(index);
        each_part(&quote!(#place.#index), ty, change)
    });
    quote!((#(#parts,)*))
}
