//! The Rust types that stand for members, in each place that one appears.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

use crate::model::{Declared, Failure, Field, Model, ValueType};
use crate::multiplicity::Multiplicity;

/// One owned value. `rt` is the path of the hidden module.
pub fn owned(ty: &ValueType, rt: &TokenStream) -> TokenStream {
    match ty {
        ValueType::Primitive(name) => {
            let name = Ident::new(name, Span::call_site());
            quote!(#rt::#name)
        }
        ValueType::String => quote!(#rt::String),
        ValueType::Other(tokens) => tokens.clone(),
    }
}

/// One value as it is read: by value, as `&str` or by reference.
pub fn borrowed(ty: &ValueType, lifetime: &TokenStream) -> TokenStream {
    match ty {
        ValueType::Primitive(_) => owned(ty, &quote!(__rt)),
        ValueType::String => quote!(&#lifetime __rt::str),
        ValueType::Other(tokens) => quote!(&#lifetime #tokens),
    }
}

/// One value of an expression. A view borrows the model, and a borrowed value lives for `loan`.
pub fn item(
    model: &Model,
    ty: &Declared,
    is_borrowed: bool,
    view: &TokenStream,
    loan: &TokenStream,
) -> TokenStream {
    match ty {
        Declared::Object(ty) => {
            let name = &model[*ty].name;
            quote!(#name<#view>)
        }
        Declared::Value(ty) if is_borrowed => borrowed(ty, loan),
        Declared::Value(ty) => owned(ty, &quote!(__rt)),
    }
}

/// Makes rustc quote `span`, and not the whole model, as the reason that it expects a type. A type
/// that the user spelt has its own place already.
pub fn blamed_on(span: Span, ty: &Declared, tokens: TokenStream) -> TokenStream {
    match ty {
        Declared::Value(ValueType::Other(_)) => tokens,
        _ => super::relocated(tokens, span),
    }
}

/// The type for a multiplicity, where `many` is the type for `*`.
pub fn shaped(item: &TokenStream, multiplicity: Multiplicity, many: &TokenStream) -> TokenStream {
    match multiplicity {
        Multiplicity::One => item.clone(),
        Multiplicity::Optional => quote!(__rt::Option<#item>),
        Multiplicity::Many => many.clone(),
        Multiplicity::Some => quote!(__rt::NonEmpty<#many>),
    }
}

/// One value as a look-up or a query takes it. Other types may come by value or by reference.
pub fn argument(ty: &ValueType, lifetime: &TokenStream) -> TokenStream {
    match ty {
        ValueType::Other(tokens) => quote!(impl __rt::Borrow<#tokens>),
        _ => borrowed(ty, lifetime),
    }
}

/// A reference to the value in an [`argument`].
pub fn borrow_argument(ty: &ValueType, name: &impl ToTokens) -> TokenStream {
    match ty {
        ValueType::Primitive(_) => quote!(&#name),
        ValueType::String => quote!(#name),
        ValueType::Other(tokens) => quote!(__rt::Borrow::<#tokens>::borrow(&#name)),
    }
}

/// A field of `New…`, which is also what its setter takes.
pub fn field(model: &Model, field: Field, rt: &TokenStream) -> TokenStream {
    let item = match field {
        Field::Attribute(attribute) => owned(&model[attribute].ty, rt),
        Field::End(end) => {
            let id = model[model.target(end)].id_name();
            quote!(#id)
        }
    };
    match model.member_bounds(field.into()).multiplicity() {
        Multiplicity::One => item,
        Multiplicity::Optional => quote!(#rt::Option<#item>),
        Multiplicity::Many => quote!(#rt::Vec<#item>),
        Multiplicity::Some => quote!(#rt::NonEmpty<#rt::Vec<#item>>),
    }
}

/// The type of a parameter that sets a field, and the field's value given that parameter's name.
pub fn parameter(model: &Model, of: Field, name: &Ident) -> (TokenStream, TokenStream) {
    let is_one = model.member_bounds(of.into()).multiplicity() == Multiplicity::One;
    match of {
        Field::Attribute(attribute)
            if is_one && matches!(model[attribute].ty, ValueType::String) =>
        {
            (quote!(impl __rt::Into<__rt::String>), quote!(__rt::Into::into(#name)))
        }
        _ => (field(model, of, &quote!(__rt)), quote!(#name)),
    }
}

pub fn error(failure: Failure) -> TokenStream {
    if failure == Failure::Rule { quote!(__rt::Error) } else { quote!(__rt::StaleId) }
}

/// What an update returns if it yields `value`.
pub fn outcome(value: TokenStream, failure: Failure) -> TokenStream {
    let error = error(failure);
    if failure == Failure::Never { value } else { quote!(__rt::Result<#value, #error>) }
}
