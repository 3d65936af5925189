//! The fields that hold what is derived: caches, incremental aggregates and lazy indexes. They lie in
//! the struct of columns. In each function, `rt` is the path of the runtime's hidden module.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use crate::expand::common::types;
use crate::incremental::{IncrementalAggregate, Summary};
use crate::model::{Declared, DerivedIx, Key, Member, Model, ValueType};

/// The name of a cached member's field.
pub fn field(model: &Model, cached: DerivedIx) -> Ident {
    format_ident!("cache{}", model.cache_index(cached))
}

/// The type in which a cache keeps one value. An object is kept as its row.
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

/// The type in which a cache keeps all values of one object.
pub fn cell_type(model: &Model, cached: DerivedIx, rt: &TokenStream) -> TokenStream {
    let signature = model.member_signature(Member::Derived(cached));
    let value = value_type(&signature.ty, rt);
    if signature.multiplicity.is_many() {
        quote!(#rt::Vec<#value>)
    } else {
        quote!(#rt::Option<#value>)
    }
}

/// Whether a member has at most one value, which fits in an atomic integer and so needs no lock.
/// An index borrows its members' values, which an atomic cannot lend.
pub fn is_atomic(model: &Model, cached: DerivedIx) -> bool {
    let signature = model.member_signature(Member::Derived(cached));
    let fits = match signature.ty {
        Declared::Object(_) => true,
        Declared::Value(ValueType::Primitive(name)) => !matches!(name, "char" | "i128" | "u128"),
        _ => false,
    };
    fits && !signature.multiplicity.is_many()
        && model.keys_with(Member::Derived(cached)).next().is_none()
}

/// The type of the field of a cached member.
pub fn cache_type(model: &Model, cached: DerivedIx, rt: &TokenStream) -> TokenStream {
    if is_atomic(model, cached) {
        let value = value_type(&model.member_signature(Member::Derived(cached)).ty, rt);
        return quote!(#rt::Cache<#rt::AtomicSlot<#value>>);
    }
    let cell = cell_type(model, cached, rt);
    quote!(#rt::Cache<#rt::OnceLock<#cell>>)
}

/// The name of an incremental aggregate's field.
pub fn aggregate_field(index: usize) -> Ident {
    format_ident!("aggregate{index}")
}

/// The type of that field.
pub fn aggregate_type(aggregate: &IncrementalAggregate, rt: &TokenStream) -> TokenStream {
    let summary = match &aggregate.summary {
        Summary::Totals => quote!(Totals),
        Summary::Extremes(ty) => {
            let ty = types::owned(ty, rt);
            quote!(Extremes<#ty>)
        }
        Summary::Listing(ty) => {
            let ty = value_type(ty, rt);
            quote!(Listing<#ty>)
        }
    };
    quote!(#rt::IncrementalAggregate<#rt::#summary>)
}

/// The indexes that have a cached member, each with its position among the keys. They are *lazy*: a
/// read sorts them, and not an update.
pub fn lazy_indexes(model: &Model) -> impl Iterator<Item = (usize, &Key)> {
    model.keys.iter().enumerate().filter(|(_, key)| key.is_lazy)
}

/// The name of a lazy index's field.
pub fn lazy_field(index: usize) -> Ident {
    format_ident!("index{index}")
}

/// The type of that field. It keeps a copy of each object's values, as nested pairs.
pub fn lazy_type(model: &Model, key: &Key, rt: &TokenStream) -> TokenStream {
    let values = key.members.iter().rfold(quote!(()), |rest, &member| {
        let Declared::Value(ty) = model.member_signature(member).ty else { return rest };
        let ty = types::owned(&ty, rt);
        quote!((#rt::TotalOrd<#ty>, #rest))
    });
    quote!(#rt::LazyIndex<#values>)
}
