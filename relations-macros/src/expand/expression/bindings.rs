//! Variables, and the forms that name whole bags: `let` and `group_by`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};

use super::products::each_part;
use super::{Code, Emitter, located, scalars};
use crate::check::{Binder, Ty, Typed};
use crate::expand::derived;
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

    pub(super) fn group_by(
        &self,
        source: Code,
        [item, name, group]: &[Binder; 3],
        node: &Typed,
    ) -> Code {
        let ([item_ty, key_ty], span) =
            ([0, 1].map(|index| &node.operands[index].ty), located(node.operands[1].place));
        let floats = |change: fn(&TokenStream) -> TokenStream| {
            each_part(&quote!(__key), key_ty, &|part, ty| {
                if ty.is_float() { change(part) } else { part.clone() }
            })
        };
        let (ranked, plain) =
            (floats(|part| quote!(__rt::Ranked(#part))), floats(|part| quote!(#part.0)));
        let key = self
            .emit(&node.operands[1])
            .bind(quote!(__key), Code::one(ranked))
            .with_multiplicity(Multiplicity::Optional);
        let (source, item) = (source.iterator(), bind(item, &quote!((*__item)), item_ty));
        let groups = quote_spanned!(span=> __rt::grouped(#source, move |__item| { #item #key }));

        let (name, group) =
            (bind(name, &quote!(__key), key_ty), bind_whole(group, item_ty, Multiplicity::Some));
        let body = self.emit(&node.operands[2]).collected();
        let body = body
            .wrapped(quote!(({ let __key = #plain; #name #group let __result = #body; __result })));
        Code::new(groups, Multiplicity::Many).bind(quote!((__key, __whole)), body)
    }
}

/// Declares the variables for the value at `item`, which they copy or borrow.
pub fn bind(binder: &Binder, item: &TokenStream, ty: &Ty) -> TokenStream {
    declare(binder, &scalars::as_parameter(item, ty))
}

/// The same for all that `__whole` owns: a value, an `Option` or a vector.
fn bind_whole(binder: &Binder, ty: &Ty, multiplicity: Multiplicity) -> TokenStream {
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
