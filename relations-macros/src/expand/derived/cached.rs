//! `#[cached]` members. The expression moves to a hidden method that gives what the cache stores:
//! owned values, with rows for objects.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::Method;
use crate::expand::expression::Code;
use crate::expand::{Context, number, types};
use crate::model::{Declared, DerivedIx, Member, Model};
use crate::multiplicity::Multiplicity;

/// The cache, as a field of the struct of columns.
pub fn field(model: &Model, cached: DerivedIx) -> Ident {
    format_ident!("cache{}", model.cache_index(cached))
}

/// The hidden method that gives the cached values, and fills them in if need be.
pub fn values_name(model: &Model, cached: DerivedIx) -> Ident {
    format_ident!("__values_{}", model[cached].name.text)
}

fn compute_name(model: &Model, cached: DerivedIx) -> Ident {
    format_ident!("__compute_{}", model[cached].name.text)
}

/// One stored value. `rt` is the path of the hidden module.
pub fn value_type(ty: &Declared, rt: &TokenStream) -> TokenStream {
    match ty {
        Declared::Object(_) => quote!(#rt::Row),
        Declared::Value(ty) => types::owned(ty, rt),
        Declared::Tuple(parts) => {
            let parts = parts.iter().map(|(_, ty)| value_type(ty, rt));
            quote!((#(#parts,)*))
        }
    }
}

pub fn cell_type(model: &Model, cached: DerivedIx, rt: &TokenStream) -> TokenStream {
    let signature = model.member_signature(Member::Derived(cached));
    let value = value_type(&signature.ty, rt);
    if signature.multiplicity.is_many() {
        quote!(#rt::Vec<#value>)
    } else {
        quote!(#rt::Option<#value>)
    }
}

/// `change` of each object or value in what stands at `place`.
fn each_leaf(
    place: TokenStream,
    ty: &Declared,
    change: &dyn Fn(TokenStream, &Declared) -> TokenStream,
) -> TokenStream {
    let Declared::Tuple(parts) = ty else { return change(place, ty) };
    let parts = parts.iter().enumerate().map(|(index, (_, ty))| {
        let index = Literal::usize_unsuffixed(index);
        each_leaf(quote!(#place.#index), ty, change)
    });
    quote!((#(#parts,)*))
}

impl Method<'_> {
    pub(super) fn cache(&self) -> TokenStream {
        let field = field(self.cx.model, self.index);
        quote!(__model.__store.columns.#field)
    }

    /// A call that works the values out afresh. `memo` is the argument that recursion needs.
    pub(super) fn computed(&self, memo: Option<TokenStream>) -> TokenStream {
        let name = compute_name(self.cx.model, self.index);
        quote!(__this.#name(#memo))
    }

    /// The member's result, from the cache.
    pub(super) fn loaded(&self) -> Code {
        let (model, name) = (self.cx.model, values_name(self.cx.model, self.index));
        let value = each_leaf(quote!((*__stored)), &self.result.ty, &|place, ty| match ty {
            Declared::Object(ty) => {
                let view = &model[*ty].name;
                quote!((#view { __model, __row: #place }))
            }
            _ => {
                let ty = value_type(ty, &quote!(__rt));
                quote!(__rt::load::<#ty>(&#place))
            }
        });
        let stored = Code::new(quote!(__this.#name().iter()), Multiplicity::Many)
            .with_multiplicity(self.result.multiplicity);
        stored.bind(quote!(__stored), Code::one(value))
    }

    /// The two hidden methods. `memo` is the type of the memo, if the member is recursive.
    pub(super) fn cache_methods(&self, body: Code, memo: Option<&Ident>) -> TokenStream {
        let model = self.cx.model;
        let stored = each_leaf(quote!(__value), &self.result.ty, &|place, ty| match ty {
            Declared::Object(_) => quote!(__rt::own_row(__model, (#place.__model, #place.__row))),
            _ => place,
        });
        // In a closure, since a Rust block may `return`.
        let (item, body) = (self.item(), body.wrapped(quote!((move || #body)())));
        let values = body
            .bind(quote!(__value), Code::one(quote!(({ let __value: #item = __value; #stored }))));
        let cell = match values.multiplicity.is_many() {
            true => quote!(__rt::collect(#values)),
            false => {
                let value = values.with_multiplicity(Multiplicity::Optional);
                quote!(#value)
            }
        };
        let (compute, values) = (compute_name(model, self.index), values_name(model, self.index));
        let (cell_type, value_type) = (
            cell_type(model, self.index, &quote!(__rt)),
            value_type(&self.result.ty, &quote!(__rt)),
        );
        let (prologue, cache, parameter) =
            (self.prologue(), self.cache(), memo.map(|memo| quote!(__memo: &#memo<'m>)));
        let computed = self.computed(memo.map(|_| quote!(&__rt::Default::default())));
        self.in_impl(quote! {
            fn #compute(self, #parameter) -> #cell_type { #prologue #cell }

            #[inline]
            fn #values(self) -> &'m [#value_type] {
                #prologue
                #cache.get(self.__row, move || #computed)
            }
        })
    }
}

/// The statements by which a model checks its caches.
pub fn verification(cx: &Context<'_>, is_recursive: impl Fn(DerivedIx) -> bool) -> TokenStream {
    let checks = cx.model.cached().enumerate().map(|(index, cached)| {
        let member = Member::Derived(cached);
        let (owner, value) = (&cx.model[cx.model.member_owner(member)], value_type(&cx.model.member_signature(member).ty, &quote!(__rt)));
        let (view, id, index) = (&owner.name, owner.id_name(), number(index));
        let (field, compute) = (field(cx.model, cached), compute_name(cx.model, cached));
        let memo = is_recursive(cached).then(|| quote!(&__rt::Default::default()));
        quote! {
            __rt::verify_cache::<#id, #value, _>(self, #index, &self.__store.columns.#field, |__row| {
                (#view { __model: self, __row }).#compute(#memo)
            })?;
        }
    });
    quote!(#(#checks)*)
}

/// The method by which the runtime works out an invariant, if there is any.
pub fn judge(cx: &Context<'_>) -> Option<TokenStream> {
    let arms = cx.model.invariants().map(|invariant| {
        let view = &cx.model[cx.model.member_owner(Member::Derived(invariant))].name;
        let (index, values) =
            (number(cx.model.cache_index(invariant)), values_name(cx.model, invariant));
        quote!(#index => !(#view { __model: self, __row }).#values().contains(&false),)
    });
    cx.model.invariants().next().map(|_| {
        quote! {
            fn __holds(&self, __invariant: __rt::CacheIndex, __row: __rt::Row) -> __rt::bool {
                match __invariant { #(#arms)* _ => true }
            }
        }
    })
}
