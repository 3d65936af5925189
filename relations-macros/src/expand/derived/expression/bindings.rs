//! Variables, and `let`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::{Code, Emitter, scalars};
use crate::expand::derived;
use crate::hir::{Binder, Ty, Typed};
use crate::multiplicity::Multiplicity;

impl Emitter<'_> {
    pub(super) fn binding(&self, binder: &Binder, operands: &[Typed]) -> Code {
        let ([value, body], ty) =
            ([0, 1].map(|index| self.emit(&operands[index])), &operands[0].ty);
        let is_many = value.multiplicity.is_many();
        let binding = bind_whole(binder, ty, value.multiplicity);
        let value = if is_many { quote!(__rt::collect(#value)) } else { quote!(#value) };
        let body = if is_many || !ty.is_copy() { body.collected() } else { body };
        body.wrapped(quote!(({ let __whole = #value; #binding let __result = #body; __result })))
    }
}

/// Declares the variables for the value at `item`, which they copy or borrow.
pub fn bind(binder: &Binder, item: &TokenStream, ty: &Ty) -> TokenStream {
    declare(binder, &scalars::as_parameter(item, ty))
}

/// Like [`bind`], for everything that `__whole` owns: a value, an `Option` or a vector.
pub fn bind_whole(binder: &Binder, ty: &Ty, multiplicity: Multiplicity) -> TokenStream {
    let lend = (!ty.is_copy()).then(|| scalars::as_parameter(&quote!((*__value)), ty));
    let loan = derived::loan(&format_ident!("__whole"), multiplicity, lend);
    let declaration = declare(binder, &quote!(__whole));
    quote!(#loan #declaration)
}

fn declare(binder: &Binder, value: &TokenStream) -> TokenStream {
    let names = binder.names().iter().map(|name| name.variable());
    match binder {
        Binder::Whole(_) => quote!(let #(#names)* = #value;),
        Binder::Parts(_) => quote!(let (#(#names,)*) = #value;),
    }
}
