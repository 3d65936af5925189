//! The struct that holds the attributes. Columns of one Rust type share an array, so that the code
//! to reach them grows with the number of distinct types, not of attributes.

use std::collections::BTreeMap;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::dependencies;
use crate::expand::api::{indexes, new};
use crate::expand::derived::{aggregates, cached};
use crate::expand::{Context, Output, located, number, types};
use crate::incremental::{Cache, Dependencies, Planned};
use crate::model::{Attribute, AttributeIx, Member, Model, ValueType};
use crate::multiplicity::Multiplicity;

/// Where each attribute's column is.
pub struct ColumnGroups {
    groups: Vec<Group>,
    /// For each attribute, its group and its index in the group.
    places: Vec<(usize, usize)>,
}

struct Group {
    first: AttributeIx,
    len: usize,
    has_key: bool,
    has_index: bool,
    has_serial: bool,
}

/// The runtime's cell types.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cell {
    Plain,
    Held,
    Option,
    Vec,
}

fn cell(attribute: &Attribute) -> Cell {
    match (attribute.bounds.multiplicity(), &attribute.ty) {
        (Multiplicity::One, ValueType::Other(_)) => Cell::Held,
        (Multiplicity::One, _) => Cell::Plain,
        (Multiplicity::Optional, _) => Cell::Option,
        (Multiplicity::Many | Multiplicity::Some, _) => Cell::Vec,
    }
}

/// Such attributes have groups of their own.
pub fn may_lack_serde(attribute: &Attribute) -> bool {
    attribute.is_transient && matches!(attribute.ty, ValueType::Other(_))
}

/// What an attribute's column stores. `rt` is the path of the hidden module.
pub fn cell_type(attribute: &Attribute, rt: &TokenStream) -> TokenStream {
    cell_of(attribute, &types::owned(&attribute.ty, rt), rt)
}

fn cell_of(attribute: &Attribute, value: &TokenStream, rt: &TokenStream) -> TokenStream {
    match cell(attribute) {
        Cell::Plain => quote!(#rt::Plain<#value>),
        Cell::Held => quote!(#rt::Held<#value>),
        Cell::Option => quote!(#rt::Option<#value>),
        Cell::Vec => quote!(#rt::Vec<#value>),
    }
}

/// Turns the value of a field into what its column stores.
pub fn into_cell(attribute: &Attribute, value: TokenStream) -> TokenStream {
    match cell(attribute) {
        Cell::Plain => quote!(__rt::Plain(#value)),
        Cell::Held => quote!(__rt::Held::new(#value)),
        Cell::Vec if attribute.bounds.is_required() => quote!(__rt::Into::into(#value)),
        Cell::Option | Cell::Vec => value,
    }
}

impl ColumnGroups {
    pub fn new(model: &Model) -> Self {
        let (mut groups, mut places) = (Vec::new(), Vec::new());
        let mut by_type = BTreeMap::new();
        for (index, attribute) in model.attributes.iter().enumerate() {
            let first = AttributeIx(index);
            let group = *by_type
                .entry((cell(attribute), attribute.ty.identity(), may_lack_serde(attribute)))
                .or_insert_with(|| {
                    groups.push(Group {
                        first,
                        len: 0,
                        has_key: false,
                        has_index: false,
                        has_serial: false,
                    });
                    groups.len() - 1
                });
            places.push((group, groups[group].len));
            groups[group].len += 1;
            groups[group].has_serial |= attribute.is_serial;
            groups[group].has_key |= model.is_keyed(Member::Attribute(first));
            groups[group].has_index |=
                model.keys_with(Member::Attribute(first)).any(|key| !model[key].is_unique);
        }
        Self { groups, places }
    }

    /// The column as a place in the struct, such as `group0[2]`.
    pub fn column(&self, attribute: AttributeIx) -> TokenStream {
        let (group, index) = self.places[attribute.0];
        let (group, index) = (group_name(group), number(index));
        quote!(#group[#index])
    }

    /// The function from the struct to the column, to update. rustc checks it faster than a closure.
    pub fn accessor(&self, attribute: AttributeIx) -> TokenStream {
        let (group, index) = self.places[attribute.0];
        let (function, index) = (accessor_name(group), number(index));
        quote!(#function::<#index>)
    }

    /// For each group: its number, its first attribute, and its column at the index `at`.
    pub fn groups_at(&self) -> impl Iterator<Item = (Literal, AttributeIx, TokenStream)> {
        self.groups.iter().enumerate().map(|(index, group)| {
            let name = group_name(index);
            (number(index), group.first, quote!(self.#name[at.index as __rt::usize]))
        })
    }

    pub fn column_index(&self, attribute: AttributeIx) -> TokenStream {
        let (group, index) = self.places[attribute.0];
        let (group, index) = (number(group), number(index));
        quote!(__rt::ColumnIndex { group: #group, index: #index })
    }
}

fn group_name(group: usize) -> Ident {
    format_ident!("group{group}")
}

fn accessor_name(group: usize) -> Ident {
    format_ident!("__column{group}")
}

pub fn struct_name(model: &Model) -> Ident {
    format_ident!("__{}Columns", model.name)
}

pub fn expand(cx: &Context<'_>, planned: &Planned, output: &mut Output) {
    let (model, private, groups) = (cx.model, &cx.private, &cx.column_groups.groups);
    let (name, visibility) = (struct_name(model), cx.visibility(&model.name));
    let names: Vec<Ident> = (0..groups.len()).map(group_name).collect();
    // Where a type must not leave out a lifetime, it is spelt once, so that a mistake gives one error.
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
    let caches: Vec<Ident> = model.cached().map(|derived| cached::field(model, derived)).collect();
    let cells = model.cached().map(|derived| cached::cell_type(model, derived, private));
    let found = &planned.dependencies;
    let aggregates: Vec<Ident> = (0..found.aggregates.len()).map(aggregates::field).collect();
    let aggregate_types =
        found.aggregates.iter().map(|aggregate| aggregates::field_type(aggregate, private));
    let (lazy, lazy_types): (Vec<_>, Vec<_>) = indexes::lazy(model)
        .map(|(index, key)| (indexes::lazy_field(index), indexes::lazy_type(cx, key)))
        .unzip();
    output.types.extend(quote! {
        #[doc(hidden)]
        #visibility struct #name { #(#names: #arrays,)* #(#caches: #private::Cache<#cells>,)* #(#lazy: #lazy_types,)*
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
    let defaults = new::put_default(cx);
    let serial_column = groups.iter().any(|group| group.has_serial).then(|| {
    let column = select(&|group, column| group.has_serial.then(|| quote!(&mut #column)));
    quote!(fn serial_column(&mut self, at: __rt::ColumnIndex) -> __rt::Option<&mut dyn __rt::SerialColumn> { #column })
});
    output.impls.extend(quote! {
        impl __rt::Default for #name {
            fn default() -> Self {
                Self { #(#names: __rt::Column::group(),)* #(#empty: __rt::Default::default(),)* }
            }
        }

        impl __rt::Columns for #name {
            fn column(&self, at: __rt::ColumnIndex) -> __rt::Option<&dyn __rt::AnyColumn> {
                #column
            }
            fn column_mut(&mut self, at: __rt::ColumnIndex) -> __rt::Option<&mut dyn __rt::AnyColumn> {
                #column_mut
            }
            fn key_column(&self, at: __rt::ColumnIndex) -> __rt::Option<&dyn __rt::KeyColumn> {
                #key_column
            }
            fn order_column(&self, at: __rt::ColumnIndex) -> __rt::Option<&dyn __rt::OrderColumn> {
                #order_column
            }
            #for_caches
            #defaults
            #serial_column
            fn debug_column(&self, at: __rt::ColumnIndex) -> __rt::Option<&dyn __rt::DebugColumn> {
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
        // Only a bare name can be a view that was meant as a link.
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

fn copying(cx: &Context<'_>, values: &[TokenStream]) -> TokenStream {
    let (name, groups) = (struct_name(cx.model), || cx.column_groups.groups_at().zip(values));
    let is_unknown = |first: AttributeIx| matches!(cx.model[first].ty, ValueType::Other(_));
    let unknown = groups().filter(|((_, first, _), _)| is_unknown(*first)).map(|(_, value)| value);
    let arms = groups().map(|((index, _, column), value)| quote!(#index => __rt::Some(__rt::copy_column::<#value, _>(&mut #column)),));
    // Under `for<…>` a bound that does not hold is no error, until something is copied.
    quote! {
        impl __rt::CopyColumns for #name where #(for<'__any> #unknown: __rt::CopiedValue,)* {
            fn copy_column(&mut self, at: __rt::ColumnIndex) -> __rt::Option<&mut dyn __rt::CopyColumn> {
                match at.group { #(#arms)* _ => __rt::None }
            }
        }
    }
}

fn cache_methods(model: &Model, found: &Dependencies, match_column: &TokenStream) -> TokenStream {
    let positions = (0..found.caches.len()).map(number);
    let caches = found.caches.iter().map(|&cache| {
        let (field, part) = match cache {
            Cache::Of(derived) => (cached::field(model, derived), None),
            Cache::Terms(aggregate) => (aggregates::field(aggregate), Some(quote!(.terms))),
            Cache::Accumulators(aggregate) => {
                (aggregates::field(aggregate), Some(quote!(.sources)))
            }
        };
        quote!(#field #part)
    });
    let aggregates = (0..found.aggregates.len()).map(|aggregate| {
        let (field, terms) =
            (aggregates::field(aggregate), number(found.position(Cache::Terms(aggregate))));
        quote!(#terms => __rt::Some(&mut self.#field),)
    });
    let lazy = indexes::lazy(model).map(|(index, _)| {
        let (field, index) = (indexes::lazy_field(index), number(index));
        quote!(#index => __rt::Some(&mut self.#field),)
    });
    quote! {
        fn match_column(&self, at: __rt::ColumnIndex) -> __rt::Option<&dyn __rt::MatchColumn> {
            #match_column
        }
        fn cache_mut(&mut self, index: __rt::CacheIndex) -> __rt::Option<&mut dyn __rt::AnyCache> {
            match index { #(#positions => __rt::Some(&mut self.#caches),)* _ => __rt::None }
        }
        fn aggregate_mut(&mut self, terms: __rt::CacheIndex) -> __rt::Option<&mut dyn __rt::AnyAggregate> {
            match terms { #(#aggregates)* _ => __rt::None }
        }
        fn lazy_index_mut(&mut self, index: __rt::KeyIndex) -> __rt::Option<&mut dyn __rt::AnyLazyIndex> {
            match index { #(#lazy)* _ => __rt::None }
        }
    }
}
