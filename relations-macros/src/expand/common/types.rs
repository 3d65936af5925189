//! The Rust types that stand for members, in each place that one appears.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

use crate::model::{Declared, EndIx, Failure, Field, Model, TypeIx, ValueType};
use crate::multiplicity::Multiplicity;

impl Model {
    /// `StudentId`, or in a model type `NodeId<G>`.
    pub fn id_type(&self, ty: TypeIx) -> TokenStream {
        self.id_type_in(ty, &self.generic("G"))
    }

    pub fn id_type_in(&self, ty: TypeIx, model: &impl ToTokens) -> TokenStream {
        let name = self[ty].id_name();
        if self.is_model_type { quote!(#name<#model>) } else { quote!(#name) }
    }

    /// `Student<'m>`, or in a model type `Node<'m, G>`.
    pub fn view_type(&self, ty: TypeIx, lifetime: &TokenStream) -> TokenStream {
        let (name, model) = (&self[ty].name, self.is_model_type.then(|| self.generic("G")));
        quote!(#name<#lifetime, #model>)
    }

    /// `StudentPeek<'m>`, or in a model type `NodePeek<'m, G>`.
    pub fn peek_type(&self, ty: TypeIx, lifetime: &TokenStream) -> TokenStream {
        let (name, model) = (self[ty].peek_name(), self.is_model_type.then(|| self.generic("G")));
        quote!(#name<#lifetime, #model>)
    }
}

/// A parameter for the id of `ty`, which for a supertype also takes those of its subtypes.
pub fn id_argument(model: &Model, ty: TypeIx, id: &TokenStream) -> TokenStream {
    if model[ty].has_subtypes { quote!(impl __rt::Into<#id>) } else { id.clone() }
}

/// Code that makes an owned value from one that is [`borrowed`].
pub fn to_owned(ty: &ValueType, value: &TokenStream) -> TokenStream {
    match ty {
        ValueType::Primitive(_) => value.clone(),
        ValueType::String => quote!(__rt::into::<__rt::String>(#value)),
        ValueType::Other(ty) => quote!(<#ty as __rt::Clone>::clone(#value)),
    }
}

/// The type of one owned value. `rt` is the path of the hidden module.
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

/// What a reference to one value points at: `str` for a string.
pub fn unsized_value(ty: &ValueType) -> TokenStream {
    if matches!(ty, ValueType::String) { quote!(__rt::str) } else { owned(ty, &quote!(__rt)) }
}

/// The type of one value as it is read: by value, as `&str` or by reference.
pub fn borrowed(ty: &ValueType, lifetime: &TokenStream) -> TokenStream {
    match ty {
        ValueType::Primitive(_) => owned(ty, &quote!(__rt)),
        ValueType::String => quote!(&#lifetime __rt::str),
        ValueType::Other(tokens) => quote!(&#lifetime #tokens),
    }
}

/// The type of one value of an expression. A view has the lifetime `view`, and a borrowed value has
/// `loan`.
pub fn item(
    model: &Model,
    ty: &Declared,
    is_borrowed: bool,
    view: &TokenStream,
    loan: &TokenStream,
) -> TokenStream {
    match ty {
        Declared::Object(ty) => model.view_type(*ty, view),
        Declared::Tuple(parts) => {
            let parts = parts.iter().map(|(_, ty)| item(model, ty, is_borrowed, view, loan));
            quote!((#(#parts,)*))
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

/// The type in which a look-up or a query takes one value. A type of the user's may come by value
/// or by reference.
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

/// The type of a field of `New…`, which is also what its setter takes.
pub fn field(model: &Model, field: Field, rt: &TokenStream) -> TokenStream {
    let item = match field {
        Field::Attribute(attribute) => owned(&model[attribute].ty, rt),
        Field::End(end) => model.id_type(model.target(end)),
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
        Field::End(end) if is_one => {
            let id = model.id_type(model.target(end));
            (id_argument(model, model.target(end), &id), quote!(__rt::into::<#id>(#name)))
        }
        _ => (field(model, of, &quote!(__rt)), quote!(#name)),
    }
}

/// The type of the editor of a to-many end, without the last arguments if they are its defaults.
/// `failures` are those of adding and of removing.
pub fn end_editor(model: &Model, end: EndIx, failures: [Failure; 2]) -> TokenStream {
    let (id, mode) = (model.id_type(model.target(end)), model.generic("M"));
    let is_required = model[end].bounds.is_required();
    let last_needed = failures.iter().rposition(|&it| is_required || it == Failure::Rule);
    let errors = failures[..last_needed.map_or(0, |last| last + 1)].iter().map(|&it| error(it));
    let may_be_empty = is_required.then(|| quote!(, false));
    quote!(__rt::EndMut<'_, #id, #mode #(, #errors)* #may_be_empty>)
}

pub fn error(failure: Failure) -> TokenStream {
    if failure == Failure::Rule { quote!(__rt::Error) } else { quote!(__rt::StaleId) }
}

/// What an update returns if it yields `value`.
pub fn outcome(value: TokenStream, failure: Failure) -> TokenStream {
    let error = error(failure);
    if failure == Failure::Never { value } else { quote!(__rt::Result<#value, #error>) }
}
