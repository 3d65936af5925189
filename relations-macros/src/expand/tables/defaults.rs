//! The `#[default]` values of attributes.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{format_ident, quote};

use crate::expand::common::{Context, Output, cells, number, types};
use crate::model::{Attribute, AttributeIx, Declared, Field, ValueType};
use crate::multiplicity::Multiplicity;

/// An attribute's value where none is given. Each `#[default]` is written out only in
/// [`functions`], so that a mistake in it is reported once.
pub fn default_value(cx: &Context<'_>, attribute: AttributeIx) -> TokenStream {
    let function = default_function(attribute);
    if cx.model[attribute].default.is_some() {
        quote!(#function())
    } else {
        quote!(__rt::Default::default())
    }
}

fn default_function(attribute: AttributeIx) -> Ident {
    format_ident!("__default{}", attribute.0)
}

/// Defines a function for each `#[default]`.
pub fn functions(cx: &Context<'_>, output: &mut Output) {
    for (index, attribute) in
        cx.model.attributes.iter().enumerate().filter(|(_, attribute)| attribute.default.is_some())
    {
        let (name, value) = (default_function(AttributeIx(index)), initial_value(attribute));
        let ty = types::field(cx.model, Field::Attribute(AttributeIx(index)), &quote!(__rt));
        let ty = types::blamed_on(attribute.name.span, &Declared::Value(attribute.ty.clone()), ty);
        output.impls.extend(quote!(#[inline] fn #name() -> #ty { #value }));
        output.keep_alive(quote!(#name));
    }
}

/// The method of `Columns` that writes a default, if any attribute has one.
pub fn put_default(cx: &Context<'_>) -> Option<TokenStream> {
    let attributes = cx.model.attributes.iter().enumerate();
    let arms = attributes.filter(|(_, attribute)| attribute.default.is_some()).map(
        |(index, attribute)| {
            let (column, value) = (
                cx.column_groups.column(AttributeIx(index)),
                default_value(cx, AttributeIx(index)),
            );
            let (index, cell) = (number(index), cells::into_cell(attribute, value));
            quote!(#index => self.#column.put(__row, #cell),)
        },
    );
    let arms: Vec<TokenStream> = arms.collect();
    (!arms.is_empty()).then(|| quote! {
        fn put_default(&mut self, __attribute: __rt::AttributeIx, __row: __rt::Row) -> __rt::bool {
            match __attribute { #(#arms)* _ => return false }
            true
        }
    })
}

/// The expression of a default itself. It must have the field's type, except that a literal may
/// leave out `String::from` and `Some`.
pub fn initial_value(attribute: &Attribute) -> TokenStream {
    let Some(default) = &attribute.default else { return quote!(__rt::Default::default()) };
    let is_literal = default.clone().into_iter().all(|token| match token {
        TokenTree::Literal(_) => true,
        TokenTree::Punct(sign) => sign.as_char() == '-',
        TokenTree::Ident(word) => word == "true" || word == "false",
        TokenTree::Group(_) => false,
    });
    let value = match attribute.ty {
        ValueType::String if is_literal => {
            quote!(<__rt::String as __rt::From<&__rt::str>>::from(#default))
        }
        _ => default.clone(),
    };
    let is_optional = attribute.bounds.multiplicity() == Multiplicity::Optional;
    if is_literal && is_optional { quote!(__rt::Some(#value)) } else { value }
}
