//! The incremental aggregates, as fields of the struct of columns.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::cached;
use crate::expand::types;
use crate::incremental::{IncrementalAggregate, Summary};

pub fn field(index: usize) -> Ident {
    format_ident!("aggregate{index}")
}

/// `rt` is the path of the hidden module.
pub fn field_type(aggregate: &IncrementalAggregate, rt: &TokenStream) -> TokenStream {
    let summary = match &aggregate.summary {
        Summary::Totals => quote!(Totals),
        Summary::Extremes(ty) => {
            let ty = types::owned(ty, rt);
            quote!(Extremes<#ty>)
        }
        Summary::Listing(ty) => {
            let ty = cached::value_type(ty, rt);
            quote!(Listing<#ty>)
        }
    };
    quote!(#rt::IncrementalAggregate<#rt::#summary>)
}
