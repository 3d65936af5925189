//! The fields that hold what is derived: caches, incremental aggregates and lazy indexes. They lie in
//! the struct of columns. In each function, `rt` is the path of the runtime's hidden module.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use crate::expand::common::types;
use crate::incremental::{IncrementalAggregate, Summary};
use crate::model::{Declared, DerivedIx, Key, Member, Model};

/// The cache, as a field of the struct of columns.
pub fn field(model: &Model, cached: DerivedIx) -> Ident {
    format_ident!("cache{}", model.cache_index(cached))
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

pub fn aggregate_field(index: usize) -> Ident {
    format_ident!("aggregate{index}")
}

/// `rt` is the path of the hidden module.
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

/// The lazy indexes, with their positions.
pub fn lazy_indexes(model: &Model) -> impl Iterator<Item = (usize, &Key)> {
    model.keys.iter().enumerate().filter(|(_, key)| key.is_lazy)
}

/// Such an index, as a field of the struct of columns.
pub fn lazy_field(index: usize) -> Ident {
    format_ident!("index{index}")
}

/// The type of that field. It keeps a copy of each object's values, as nested pairs.
pub fn lazy_type(model: &Model, key: &Key, rt: &TokenStream) -> TokenStream {
    let values = key.columns.iter().rfold(quote!(()), |rest, &column| {
        let Declared::Value(ty) = model.member_signature(column).ty else { return rest };
        let ty = types::owned(&ty, rt);
        quote!((#rt::TotalOrd<#ty>, #rest))
    });
    quote!(#rt::LazyIndex<#values>)
}
