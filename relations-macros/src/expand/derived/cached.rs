//! `#[cached]` members.
//!
//! The expression of a cached `total` moves to `__compute_total`, which gives what the cache
//! stores: owned values, with rows for objects. `__values_total` reads the cache, and fills it from
//! that method if it is empty. `__call_total` then turns the stored values back into the member's
//! result.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::Method;
use super::expression::Code;
use crate::expand::common::{Context, number};
use crate::expand::tables::caches::{aggregate_field, cell_type, field, is_atomic, value_type};
use crate::incremental::{Dependencies, Planned};
use crate::model::{Declared, DerivedIx, Member, Model};
use crate::multiplicity::Multiplicity;

/// The name of the hidden method that gives the cached values, and fills the cache if need be.
pub fn values_name(model: &Model, cached: DerivedIx) -> Ident {
    format_ident!("__values_{}", model[cached].name.text)
}

fn compute_name(model: &Model, cached: DerivedIx) -> Ident {
    format_ident!("__compute_{}", model[cached].name.text)
}

/// Applies `change` to the value at `place`, or for a product to each value in it.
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
        quote!(__model.__store.columns().#field)
    }

    /// A call that evaluates the member afresh. `memo` is the argument that a recursive member
    /// needs.
    fn computed(&self, memo: Option<TokenStream>) -> TokenStream {
        let name = compute_name(self.cx.model, self.index);
        quote!(__this.#name(#memo))
    }

    /// The row of its cell.
    pub(super) fn row(&self) -> TokenStream {
        if self.derived.owner.is_some() { quote!(self.__row) } else { quote!(__rt::QUERY_ROW) }
    }

    /// The values in its cell, which is filled if need be. `memo` is that of a recursive member.
    pub(super) fn filled(&self, memo: Option<TokenStream>) -> TokenStream {
        let (cache, row, fill) = (self.cache(), self.row(), self.fill(memo));
        if !self.cx.checks_reads {
            return fill;
        }
        let index = number(self.cx.model.cache_index(self.index));
        quote!(#cache.peek(#row).unwrap_or_else(|| __rt::filling(__model, #index, #row, || #fill)))
    }

    fn fill(&self, memo: Option<TokenStream>) -> TokenStream {
        let (cache, row, computed) = (self.cache(), self.row(), self.computed(memo.clone()));
        if !self.is_compared {
            return quote!(#cache.get(#row, move || #computed));
        }
        let version = match memo {
            Some(memo) => quote!(#memo.version(__model, __cache, __row)),
            None => quote!(__rt::Model::__version(__model, __cache, __row)),
        };
        quote!(__rt::renewed((__model, &#cache), #row, move |__cache, __row| #version, move || #computed))
    }

    /// The member's result, from the cache.
    pub(super) fn loaded(&self) -> Code {
        let name = values_name(self.cx.model, self.index);
        let (index, row) = (number(self.cx.model.cache_index(self.index)), self.row());
        // The check comes last, so that a cycle is reported as one.
        let values = match self.cx.checks_reads {
            true => {
                quote!(({ let __values = __this.#name(); __rt::note_read(__model, __rt::Read::Cached(#index, #row)); __values }))
            }
            false => quote!(__this.#name()),
        };
        let (stored, place) = match is_atomic(self.cx.model, self.index) {
            true => (Code::new(values, Multiplicity::Optional), quote!(__stored)),
            false => (Code::new(quote!(#values.iter()), Multiplicity::Many), quote!((*__stored))),
        };
        let value = load(self.cx.model, &self.result.ty, place);
        let stored = stored.with_multiplicity(self.result.multiplicity);
        stored.bind(quote!(__stored), Code::one(value))
    }

    /// The two hidden methods. `memo` is the type of the memo, if the member is recursive.
    pub(super) fn cache_methods(&self, body: Code, memo: Option<&Ident>) -> TokenStream {
        let (model, stored) = (self.cx.model, store(&self.result.ty, quote!(__value)));
        // The body stands in a closure, since a Rust block may `return`.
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
        let values_type = match is_atomic(model, self.index) {
            true => quote!(__rt::Option<#value_type>),
            false => quote!(&'m [#value_type]),
        };
        let (prologue, parameter, [lifetime, receiver, ..]) =
            (self.prologue(), memo.map(|memo| quote!(__memo: &#memo<'m>)), self.receiver());
        let filled = match memo {
            None => self.filled(None),
            Some(memo) => {
                let (cache, filled) = (self.cache(), self.filled(Some(quote!(__memo))));
                quote!(#cache.peek(self.__row).unwrap_or_else(|| {
                    let __memo = &<#memo<'_> as __rt::Default>::default();
                    #filled
                }))
            }
        };
        self.in_impl(quote! {
            #[inline]
            fn #compute<#lifetime>(#receiver, #parameter) -> #cell_type {
                #prologue
                #cell
            }

            #[inline]
            fn #values<#lifetime>(#receiver) -> #values_type {
                #prologue
                #filled
            }
        })
    }
}

/// What a cache stores for the value at `place`.
pub fn store(ty: &Declared, place: TokenStream) -> TokenStream {
    each_leaf(place, ty, &|place, ty| match ty {
        Declared::Object(_) => quote!(__rt::own_row(__model, (#place.__model, #place.__row))),
        _ => place,
    })
}

/// The value for what is stored at `place`.
pub fn load(model: &Model, ty: &Declared, place: TokenStream) -> TokenStream {
    each_leaf(place, ty, &|place, ty| match ty {
        Declared::Object(ty) => {
            let view = &model[*ty].name;
            quote!((#view { __model, __row: #place }))
        }
        _ => {
            let ty = value_type(ty, &quote!(__rt));
            quote!(__rt::load::<#ty>(&#place))
        }
    })
}

/// The view for `__row` of `self`, or for a query `self`.
fn holder(model: &Model, cached: DerivedIx) -> TokenStream {
    model[cached]
        .owner
        .map(|owner| &model[owner].name)
        .map_or(quote!(self), |view| quote!((#view { __model: self, __row })))
}

/// The statements by which a model checks its caches.
pub fn verification(cx: &Context<'_>, planned: &Planned) -> TokenStream {
    let is_recursive = |derived| {
        planned
            .groups
            .iter()
            .any(|group| group.recursion.is_some() && group.members.contains(&derived))
    };
    let checks = cx.model.cached().enumerate().map(|(index, cached)| {
        let value = value_type(&cx.model.member_signature(Member::Derived(cached)).ty, &quote!(__rt));
        let (field, compute) = (field(cx.model, cached), compute_name(cx.model, cached));
        let (holder, memo) = (holder(cx.model, cached), is_recursive(cached).then(|| quote!(&__rt::Default::default())));
        let Some(id) = cx.model[cached].owner.map(|owner| cx.model[owner].id_name()) else {
            let name = &cx.model[cached].name.text;
            return quote!(__rt::verify_query::<#value, _>(#name, &self.__store.columns().#field, || self.#compute())?;);
        };
        let index = number(index);
        quote! {
            __rt::verify_cache::<#id, #value, _>(self, #index, &self.__store.columns().#field, |__row| #holder.#compute(#memo))?;
        }
    });
    let aggregates = (0..planned.dependencies.aggregates.len()).map(aggregate_field);
    quote!(#(self.__store.columns().#aggregates.reset();)* #(#checks)*)
}

/// The model's method `__version`, by which early cutoff brings an input up to date. `None` if no
/// cache takes part.
pub fn versions(cx: &Context<'_>, found: &Dependencies) -> Option<TokenStream> {
    let arms = found.compared.iter().map(|&cached| {
        let (index, field) = (number(cx.model.cache_index(cached)), field(cx.model, cached));
        let (holder, values) = (holder(cx.model, cached), values_name(cx.model, cached));
        quote!(#index => { #holder.#values(); __rt::Some(self.__store.columns().#field.version(__row)) })
    });
    found.compared.first().map(|_| {
        quote! {
            fn __version(&self, __cache: __rt::CacheIx, __row: __rt::Row) -> __rt::Option<__rt::u32> {
                match __cache { #(#arms)* _ => __rt::None }
            }
        }
    })
}

/// The methods by which the runtime evaluates an invariant, if there is any.
pub fn invariants(cx: &Context<'_>, found: &Dependencies) -> Option<TokenStream> {
    let through_cells = cx.model.invariants().map(|invariant| {
        let holder = holder(cx.model, invariant);
        let (index, values) =
            (number(cx.model.cache_index(invariant)), values_name(cx.model, invariant));
        quote!(#index => #holder.#values().iter().all(|&__holds| __holds),)
    });
    let direct = found.checked_directly.iter().map(|&invariant| {
        let (holder, compute) = (holder(cx.model, invariant), compute_name(cx.model, invariant));
        let index = number(cx.model.cache_index(invariant));
        let value = match cx.checks_reads {
            true => quote!(__rt::filling(self, #index, __row, || #holder.#compute())),
            false => quote!(#holder.#compute()),
        };
        quote!(#index => #value != __rt::Some(false),)
    });
    cx.model.invariants().next().map(|_| {
        quote! {
            fn __holds(&self, __invariant: __rt::CacheIx, __row: __rt::Row) -> __rt::bool {
                match __invariant { #(#through_cells)* _ => true }
            }

            #[inline(always)]
            fn __holds_now(&self, __invariant: __rt::CacheIx, __row: __rt::Row) -> __rt::bool {
                match __invariant { #(#direct)* _ => true }
            }
        }
    })
}
