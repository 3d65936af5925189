//! Parameters: as expressions hold them, and as Rust callers pass them.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::expression::Code;
use crate::expand::common::{Context, types};
use crate::model::{Declared, Signature, ValueType};
use crate::multiplicity::Multiplicity;

/// The `Copy` type in which an expression holds a parameter.
pub fn held(cx: &Context<'_>, Signature { ty, multiplicity }: &Signature) -> TokenStream {
    let item = types::item(cx.model, ty, true, &quote!('m), &quote!('a));
    if multiplicity.is_many() {
        quote!(&'a [#item])
    } else {
        types::shaped(&item, *multiplicity, &item)
    }
}

/// Statements that rebind `name` from the values that it owns to the `Copy` type that [`held`]
/// gives. `lend` makes a `Copy` value of the reference `__value`, and is `None` if the values are
/// `Copy` already.
pub fn loan(name: &Ident, multiplicity: Multiplicity, lend: Option<TokenStream>) -> TokenStream {
    let lent = lend.map(|lend| match multiplicity {
        Multiplicity::One => quote!(let #name = match &#name { __value => #lend };),
        Multiplicity::Optional => quote!(let #name = #name.as_ref().map(|__value| #lend);),
        _ => quote!(let #name = __rt::collect(#name.iter().map(|__value| #lend));),
    });
    let slice = multiplicity.is_many().then(|| quote!(let #name = &#name[..];));
    quote!(#lent #slice)
}

/// One parameter of a public method.
pub struct Argument {
    pub ty: TokenStream,
    /// Statements that rebind it to what the hidden method takes.
    pub conversion: TokenStream,
    /// Whether those borrow from the method's own variables, so that its result must be collected
    /// before it returns.
    pub is_kept_here: bool,
}

pub fn public(
    cx: &Context<'_>,
    Signature { ty, multiplicity }: &Signature,
    name: &Ident,
) -> Argument {
    // An `Option` is of a concrete type, so that a bare `None` can be passed.
    let (item, optional, adopt, lend) = match ty {
        Declared::Object(ty) => {
            let id = cx.model[*ty].id_name();
            let view = quote!(__rt::view::<#id>(__model, __rt::Into::into(__value)));
            (quote!(impl __rt::Into<#id>), quote!(#id), Some(view), None)
        }
        // No parameter is a product.
        Declared::Tuple(_) => (quote!(()), quote!(()), None, None),
        Declared::Value(ValueType::String) if multiplicity.is_many() => {
            (quote!(impl __rt::AsRef<__rt::str>), quote!(), None, Some(quote!(__rt::text(__value))))
        }
        Declared::Value(value) => {
            let is_borrowed =
                matches!(value, ValueType::Other(_)) && *multiplicity != Multiplicity::Optional;
            let lend = is_borrowed.then(|| types::borrow_argument(value, &quote!(*__value)));
            (types::argument(value, &quote!('a)), types::borrowed(value, &quote!('a)), None, lend)
        }
    };
    let items = quote!(impl __rt::IntoIterator<Item = #item>);
    let ty = types::shaped(
        if *multiplicity == Multiplicity::Optional { &optional } else { &item },
        *multiplicity,
        &items,
    );

    let given = Code::new(
        if multiplicity.is_many() { quote!(#name.into_iter()) } else { quote!(#name) },
        *multiplicity,
    );
    let adopted =
        adopt.map_or(given.clone(), |adopt| given.bind(quote!(__value), Code::one(adopt)));
    let owned =
        if multiplicity.is_many() { quote!(__rt::collect(#adopted)) } else { quote!(#adopted) };
    let is_kept_here = multiplicity.is_many() || lend.is_some();
    let loan = loan(name, *multiplicity, lend);
    Argument { ty, conversion: quote!(let #name = #owned; #loan), is_kept_here }
}
