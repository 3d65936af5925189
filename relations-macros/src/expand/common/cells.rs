//! The type of an attribute's *cell*, which holds the values of one object in its column.

use proc_macro2::TokenStream;
use quote::quote;

use super::types;
use crate::model::{Attribute, ValueType};
use crate::multiplicity::Multiplicity;

/// The runtime's cell types.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cell {
    Plain,
    Held,
    Option,
    Vec,
}

pub fn cell(attribute: &Attribute) -> Cell {
    match (attribute.bounds.multiplicity(), &attribute.ty) {
        (Multiplicity::One, ValueType::Other(_)) => Cell::Held,
        (Multiplicity::One, _) => Cell::Plain,
        (Multiplicity::Optional, _) => Cell::Option,
        (Multiplicity::Many | Multiplicity::Some, _) => Cell::Vec,
    }
}

/// Whether its type need not implement serde's traits, since it is never saved. Such attributes
/// have column groups of their own.
pub fn may_lack_serde(attribute: &Attribute) -> bool {
    attribute.is_transient && matches!(attribute.ty, ValueType::Other(_))
}

/// What an attribute's column stores. `rt` is the path of the hidden module.
pub fn cell_type(attribute: &Attribute, rt: &TokenStream) -> TokenStream {
    cell_of(attribute, &types::owned(&attribute.ty, rt), rt)
}

pub fn cell_of(attribute: &Attribute, value: &TokenStream, rt: &TokenStream) -> TokenStream {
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
