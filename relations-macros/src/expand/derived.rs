//! The methods for derived members, methods and queries.
//!
//! One with parameters becomes two: a hidden one that takes `Copy` values, which expressions call,
//! and a public one that takes what a Rust caller has.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::expression::{Code, Emitter};
use super::{Context, Output, documented, types};
use crate::check::Checked;
use crate::model::{Declared, Derived, DerivedIx, Signature, ValueType};
use crate::multiplicity::Multiplicity;

pub fn expand(cx: &Context<'_>, checked: &Checked, output: &mut Output) {
    let mut depths = vec![0; checked.bodies.len()];
    for &index in &checked.order {
        let (derived, body) = (&cx.model[index], checked.bodies[index.0].as_ref());
        let inferred =
            || Some(Signature { ty: body?.ty.declared()?, multiplicity: body?.multiplicity });
        let Some(result) = derived.result.clone().or_else(inferred) else { continue };

        let emitter = Emitter { cx, member: cx.model.qualified_name(index), depths: &depths };
        let code = match body {
            Some(body) => emitter.emit(body),
            // The build has failed already. The method stays, so that its callers add no errors.
            None => {
                let item = types::item(cx.model, &result.ty, false, &quote!('_), &quote!('_));
                let names = derived.parameters.iter().map(|(name, _)| name.ident());
                Code::new(
                    quote!(({ #(let _ = #names;)* __rt::None::<#item> })),
                    Multiplicity::Optional,
                )
            }
        };
        let code = code.with_multiplicity(result.multiplicity);
        depths[index.0] = code.depth + 1;

        let methods = methods(cx, index, &result, code);
        let model = &cx.model.name;
        output.impls.extend(match derived.owner.map(|owner| &cx.model[owner].name) {
            Some(view) => quote!(impl<'m> #view<'m> { #methods }),
            None => quote!(impl #model { #methods }),
        });
    }
}

/// The method that expressions call.
pub fn callable_name(derived: &Derived) -> Ident {
    if derived.parameters.is_empty() {
        derived.name.ident()
    } else {
        format_ident!("__call_{}", derived.name.text)
    }
}

/// Rebinds `name`, which owns its values, to what a parameter holds. `lend` makes a `Copy` value of
/// the reference `__value`, and is `None` if the values are `Copy` already.
pub fn loan(name: &Ident, multiplicity: Multiplicity, lend: Option<TokenStream>) -> TokenStream {
    let lent = lend.map(|lend| match multiplicity {
        Multiplicity::One => quote!(let #name = match &#name { __value => #lend };),
        Multiplicity::Optional => quote!(let #name = #name.as_ref().map(|__value| #lend);),
        _ => quote!(let #name = __rt::collect(#name.iter().map(|__value| #lend));),
    });
    let slice = multiplicity.is_many().then(|| quote!(let #name = &#name[..];));
    quote!(#lent #slice)
}

fn finished(code: Code) -> TokenStream {
    match code.multiplicity {
        Multiplicity::Some => quote!(__rt::assume_non_empty(#code)),
        _ => quote!(#code),
    }
}

fn methods(cx: &Context<'_>, index: DerivedIx, result: &Signature, code: Code) -> TokenStream {
    let derived = &cx.model[index];
    let (lifetime, receiver, model) = match derived.owner {
        Some(_) => (quote!(), quote!(self), quote!(self.__model)),
        None => (quote!('m,), quote!(&'m self), quote!(self)),
    };
    let item = types::item(cx.model, &result.ty, false, &quote!('m), &quote!('m));
    let item = types::blamed_on(derived.name.span, &result.ty, item);
    let returns = |captures: TokenStream| {
        types::shaped(
            &item,
            result.multiplicity,
            &quote!(impl __rt::Iterator<Item = #item> #captures),
        )
    };
    let (name, body) = (derived.name.ident(), finished(code));
    let body = quote!(let (__this, __model) = (self, #model); #body);
    let has_ids =
        derived.parameters.iter().any(|(_, parameter)| matches!(parameter.ty, Declared::Object(_)));
    let panics = if has_ids { "\n\n # Panics\n If an id is stale." } else { "" };
    let docs =
        documented(&derived.docs, &format!("`{}`{panics}", cx.model.derived_declaration(index)));
    if derived.parameters.is_empty() {
        let returns = returns(quote!(+ use<'m>));
        return quote!(#docs #[inline] pub fn #name<#lifetime>(#receiver) -> #returns { #body });
    }

    let names: Vec<Ident> = derived.parameters.iter().map(|(name, _)| name.ident()).collect();
    let signatures = || derived.parameters.iter().map(|(_, signature)| signature);
    let held = signatures().map(|Signature { ty, multiplicity }| {
        let item = types::item(cx.model, ty, true, &quote!('m), &quote!('a));
        if multiplicity.is_many() {
            quote!(&'a [#item])
        } else {
            types::shaped(&item, *multiplicity, &item)
        }
    });
    let arguments: Vec<Argument> =
        signatures().zip(&names).map(|(signature, name)| argument(cx, signature, name)).collect();
    let (taken, conversions) =
        (arguments.iter().map(|a| &a.ty), arguments.iter().map(|a| &a.conversion));

    let callable = callable_name(derived);
    let call = Code::from_method(quote!(self.#callable(#(#names),*)), result.multiplicity);
    let call = finished(if arguments.iter().any(|argument| argument.is_kept_here) {
        call.collected()
    } else {
        call
    });
    let (lazy, public) = (returns(quote!(+ use<'m, 'a>)), returns(quote!()));
    quote! {
        #[inline]
        fn #callable<#lifetime 'a>(#receiver, #(#names: #held),*) -> #lazy where 'm: 'a { #body }

        #docs
        #[inline]
        pub fn #name<#lifetime 'a>(#receiver, #(#names: #taken),*) -> #public where 'm: 'a {
            let __model = #model;
            #(#conversions)*
            let __result = #call;
            __result
        }
    }
}

/// One parameter of a public method.
struct Argument {
    ty: TokenStream,
    /// Rebinds it to what the hidden method takes.
    conversion: TokenStream,
    /// Whether that borrows from this method's frame, so that the result cannot be lazy.
    is_kept_here: bool,
}

fn argument(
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
