//! The struct that holds a model's columns and caches, and the impls by which the runtime reaches them.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::{caches, defaults, dependencies};
use crate::expand::common::cells::cell_of;
use crate::expand::common::column_groups::{Group, accessor_name, group_name};
use crate::expand::common::{Context, Output, located, number, types};
use crate::incremental::{Cache, Dependencies, Planned};
use crate::model::{AttributeIx, Model, ValueType};

pub fn struct_name(model: &Model) -> Ident {
    format_ident!("__{}Columns", model.name)
}

pub fn expand(cx: &Context<'_>, planned: &Planned, output: &mut Output) {
    let (model, private, groups) = (cx.model, &cx.private, &cx.column_groups.groups);
    let (name, visibility) = (struct_name(model), cx.visibility(&model.name));
    let names: Vec<Ident> = (0..groups.len()).map(group_name).collect();
    // A type of the user's gets an alias, for the places where it may not leave out a lifetime. If
    // it does, rustc reports that once.
    let aliases: Vec<TokenStream> = groups
        .iter()
        .enumerate()
        .map(|(index, group)| match &model[group.first].ty {
            ValueType::Other(ty) => {
                let alias = format_ident!("__{}Value{index}", model.name);
                output.types.extend(quote!(type #alias = #ty;));
                quote!(#alias)
            }
            known => types::owned(known, private),
        })
        .collect();
    let arrays = groups.iter().zip(&aliases).map(|(group, alias)| {
        let (cell, len) = (cell_of(&model[group.first], alias, private), number(group.len));
        quote!([#private::Column<#cell>; #len])
    });
    let caches: Vec<Ident> = model.cached().map(|derived| caches::field(model, derived)).collect();
    let cache_types = model.cached().map(|derived| caches::cache_type(model, derived, private));
    let found = &planned.dependencies;
    let aggregates: Vec<Ident> = (0..found.aggregates.len()).map(caches::aggregate_field).collect();
    let aggregate_types =
        found.aggregates.iter().map(|aggregate| caches::aggregate_type(aggregate, private));
    let (lazy, lazy_types): (Vec<_>, Vec<_>) = caches::lazy_indexes(model)
        .map(|(index, key)| (caches::lazy_field(index), caches::lazy_type(model, key, private)))
        .unzip();
    output.types.extend(quote! {
        #[doc(hidden)]
        #visibility struct #name { #(#names: #arrays,)* #(#caches: #cache_types,)* #(#lazy: #lazy_types,)*
            #(#aggregates: #aggregate_types,)* }
    });

    let select = |column: &dyn Fn(&Group, TokenStream) -> Option<TokenStream>| {
        let arms = groups.iter().zip(cx.column_groups.groups_at()).filter_map(
            |(group, (index, _, place))| {
                column(group, place).map(|column| quote!(#index => __rt::Some(#column),))
            },
        );
        quote!(match at.group { #(#arms)* _ => __rt::None })
    };
    let value = |group: &Group| types::owned(&model[group.first].ty, &quote!(__rt));
    let column = select(&|_, column| Some(quote!(&#column)));
    let column_mut = select(&|_, column| Some(quote!(&mut #column)));
    let key_column = select(&|group, column| {
        let value = value(group);
        group.has_key.then(|| quote!(__rt::key_column::<#value, _>(&#column)))
    });
    let order_column = select(&|group, column| {
        let value = value(group);
        let is_float = model[group.first].ty.is_float();
        group.has_index.then(|| {
            if is_float {
                quote!(&#column)
            } else {
                quote!(__rt::order_column::<#value, _>(&#column))
            }
        })
    });
    let debug_column = select(&|group, column| {
        let is_known = !matches!(model[group.first].ty, ValueType::Other(_));
        let value = value(group);
        (is_known || model.derives.debug.is_some())
            .then(|| quote!(__rt::debug_column::<#value, _>(&#column)))
    });
    let matched: Vec<usize> = dependencies::matched_attributes(&planned.dependencies)
        .map(|it| cx.column_groups.places[it.0].0)
        .collect();
    let match_column = select(&|group, column| {
        matched.contains(&cx.column_groups.places[group.first.0].0).then(|| quote!(&#column))
    });
    let empty: Vec<&Ident> = caches.iter().chain(&lazy).chain(&aggregates).collect();
    let for_caches = model.has_dependencies().then(|| cache_methods(model, found, &match_column));
    let defaults = defaults::put_default(cx);
    let serial_column = groups.iter().any(|group| group.has_serial).then(|| {
        let column = select(&|group, column| group.has_serial.then(|| quote!(&mut #column)));
        quote! {
            fn serial_column(&mut self, at: __rt::ColumnIx) -> __rt::Option<&mut dyn __rt::SerialColumn> {
                #column
            }
        }
    });
    output.impls.extend(quote! {
        impl __rt::Default for #name {
            fn default() -> Self {
                Self { #(#names: __rt::Column::group(),)* #(#empty: __rt::Default::default(),)* }
            }
        }

        impl __rt::Columns for #name {
            fn column(&self, at: __rt::ColumnIx) -> __rt::Option<&dyn __rt::AnyColumn> {
                #column
            }
            fn column_mut(&mut self, at: __rt::ColumnIx) -> __rt::Option<&mut dyn __rt::AnyColumn> {
                #column_mut
            }
            fn key_column(&self, at: __rt::ColumnIx) -> __rt::Option<&dyn __rt::KeyColumn> {
                #key_column
            }
            fn order_column(&self, at: __rt::ColumnIx) -> __rt::Option<&dyn __rt::OrderColumn> {
                #order_column
            }
            #for_caches
            #defaults
            #serial_column
            fn debug_column(&self, at: __rt::ColumnIx) -> __rt::Option<&dyn __rt::DebugColumn> {
                #debug_column
            }
        }
    });

    for (index, (group, field)) in groups.iter().zip(&names).enumerate() {
        let (accessor, cell) =
            (accessor_name(index), cell_of(&model[group.first], &aliases[index], &quote!(__rt)));
        output.impls.extend(quote! {
            #[inline]
            fn #accessor<const __INDEX: __rt::usize>(columns: &mut #name) -> &mut __rt::Column<#cell> {
                &mut columns.#field[__INDEX]
            }
        });
        // A bare name may be an entity of another model, which was meant as a link. This has rustc
        // say so.
        if let ValueType::Other(ty) = &model[group.first].ty
            && let Ok(name) = syn::parse2::<Ident>(ty.clone())
        {
            let check = quote_spanned!(located(&name)=> __rt::require_value::<#name>((&__rt::PhantomData::<#name>).__sort()));
            output.impls.extend(quote!(let _ = || #check;));
        }
    }

    output.impls.extend(copying(cx, &aliases));
    if model.derives.clone.is_some() {
        let clones = groups.iter().zip(&names).map(|(group, name)| {
            let (value, len) = (value(group), number(group.len));
            quote!(#name: __rt::clone_group::<#value, _, #len>(&self.#name))
        });
        output.impls.extend(quote! {
            impl __rt::Clone for #name {
                fn clone(&self) -> Self {
                    Self { #(#clones,)* #(#empty: __rt::Default::default(),)* }
                }
            }
        });
    }
}

/// The impl that copying needs. `values` has the type of each group.
fn copying(cx: &Context<'_>, values: &[TokenStream]) -> TokenStream {
    let (name, groups) = (struct_name(cx.model), || cx.column_groups.groups_at().zip(values));
    let is_unknown = |first: AttributeIx| matches!(cx.model[first].ty, ValueType::Other(_));
    let unknown = groups().filter(|((_, first, _), _)| is_unknown(*first)).map(|(_, value)| value);
    let arms = groups().map(|((index, _, column), value)| quote!(#index => __rt::Some(__rt::copy_column::<#value, _>(&mut #column)),));
    // Rustc refuses a plain bound that does not hold. Under `for<…>` it only leaves the impl
    // unusable.
    quote! {
        impl __rt::CopyColumns for #name where #(for<'__any> #unknown: __rt::CopiedValue,)* {
            fn copy_column(&mut self, at: __rt::ColumnIx) -> __rt::Option<&mut dyn __rt::CopyColumn> {
                match at.group { #(#arms)* _ => __rt::None }
            }
        }
    }
}

/// The methods of `Columns` by which invalidation reaches the caches.
fn cache_methods(model: &Model, found: &Dependencies, match_column: &TokenStream) -> TokenStream {
    let positions = (0..found.caches.len()).map(number);
    let caches = found.caches.iter().map(|&cache| {
        let (field, inner) = match cache {
            Cache::Of(derived) => (caches::field(model, derived), None),
            Cache::Terms(aggregate) => (caches::aggregate_field(aggregate), Some(quote!(.terms))),
            Cache::Accumulators(aggregate) => {
                (caches::aggregate_field(aggregate), Some(quote!(.sources)))
            }
        };
        quote!(#field #inner)
    });
    let aggregates = (0..found.aggregates.len()).map(|aggregate| {
        let (field, terms) =
            (caches::aggregate_field(aggregate), number(found.position(Cache::Terms(aggregate))));
        quote!(#terms => __rt::Some(&mut self.#field),)
    });
    let lazy = caches::lazy_indexes(model).map(|(index, _)| {
        let (field, index) = (caches::lazy_field(index), number(index));
        quote!(#index => __rt::Some(&mut self.#field),)
    });
    quote! {
        fn match_column(&self, at: __rt::ColumnIx) -> __rt::Option<&dyn __rt::MatchColumn> {
            #match_column
        }
        #[inline]
        fn cache_mut(&mut self, index: __rt::CacheIx) -> __rt::Option<&mut dyn __rt::AnyCache> {
            match index { #(#positions => __rt::Some(&mut self.#caches),)* _ => __rt::None }
        }
        fn aggregate_mut(&mut self, terms: __rt::CacheIx) -> __rt::Option<&mut dyn __rt::AnyAggregate> {
            match terms { #(#aggregates)* _ => __rt::None }
        }
        fn lazy_index_mut(&mut self, index: __rt::KeyIx) -> __rt::Option<&mut dyn __rt::AnyLazyIndex> {
            match index { #(#lazy)* _ => __rt::None }
        }
    }
}
