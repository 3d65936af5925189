//! Writes one entry of the schema's tables, such as a `TypeInfo`.
//!
//! Rustc spends as long on a field as on a line of code. So a field that has its usual value is
//! left out, and comes from `..TypeInfo::BLANK`.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

use crate::expand::common::number;
use crate::multiplicity::{Bounds, Multiplicity};

/// A struct expression in the making.
#[must_use]
pub struct Entry {
    ty: Ident,
    fields: TokenStream,
}

fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

impl Entry {
    pub fn of(ty: &str) -> Self {
        Self { ty: ident(ty), fields: TokenStream::new() }
    }

    pub fn with(mut self, field: &str, value: impl ToTokens) -> Self {
        let field = ident(field);
        self.fields.extend(quote!(#field: #value,));
        self
    }

    pub fn maybe(self, field: &str, value: Option<impl ToTokens>) -> Self {
        value.into_iter().fold(self, |entry, value| entry.with(field, value))
    }

    pub fn flag(self, field: &str, is_set: bool) -> Self {
        self.maybe(field, is_set.then_some(true))
    }

    pub fn list(self, field: &str, items: impl IntoIterator<Item: ToTokens>) -> Self {
        let items: Vec<_> = items.into_iter().collect();
        self.maybe(field, (!items.is_empty()).then(|| quote!(&[#(#items),*])))
    }

    pub fn indexes(self, field: &str, indexes: impl IntoIterator<Item = usize>) -> Self {
        self.list(field, indexes.into_iter().map(number))
    }

    pub fn bounds(self, bounds: Bounds) -> Self {
        self.maybe("bounds", (bounds != Multiplicity::One.into()).then(|| bounds_of(bounds)))
    }
}

/// An expression of the runtime's type `Bounds`.
pub fn bounds_of(bounds: Bounds) -> TokenStream {
    let Bounds { min, max } = bounds;
    match (bounds.is_counted(), bounds.multiplicity()) {
        (false, Multiplicity::Optional) => quote!(__rt::OPTIONAL),
        (false, Multiplicity::Many) => quote!(__rt::MANY),
        _ => {
            let max = max.map_or(quote!(__rt::None), |max| quote!(__rt::Some(#max)));
            quote!(__rt::bounds(#min, #max))
        }
    }
}

impl ToTokens for Entry {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { ty, fields } = self;
        tokens.extend(quote!(__rt::#ty { #fields ..__rt::#ty::BLANK }));
    }
}
