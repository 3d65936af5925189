//! The tallies, as fields of the struct of columns.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::cached;
use crate::expand::types;
use crate::incremental::{Summary, Tally};

pub fn field(index: usize) -> Ident {
    format_ident!("tally{index}")
}

/// `rt` is the path of the hidden module.
pub fn field_type(tally: &Tally, rt: &TokenStream) -> TokenStream {
    let summary = match &tally.summary {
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
    quote!(#rt::Tally<#rt::#summary>)
}
