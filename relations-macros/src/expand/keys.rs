//! Look-ups by `#[unique]` key: views from the model, ids from a transaction.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{Context, Output, number, types};
use crate::diagnostic::list;
use crate::model::{Field, Key, ValueType};

pub fn expand(cx: &Context<'_>, output: &mut Output) {
    let (model, transaction) = (&cx.model.name, cx.model.transaction_name());
    let (on_model, on_transaction): (Vec<_>, Vec<_>) =
        cx.model.keys.iter().enumerate().map(|(index, key)| look_ups(cx, index, key)).unzip();
    output.impls.extend(quote! {
        impl #model { #(#on_model)* }
        impl #transaction<'_> { #(#on_transaction)* }
    });
}

fn look_ups(cx: &Context<'_>, index: usize, key: &Key) -> (TokenStream, TokenStream) {
    let model = cx.model;
    let (name, view, id) = (key.name.ident(), &model[key.owner].name, model[key.owner].id_name());
    let members = || key.parts.iter().map(|&part| model.member_name(part.into()));
    let arguments: Vec<Ident> = members().map(|member| member.parameter()).collect();

    let (mut parameters, mut conversions, mut tests) = (Vec::new(), Vec::new(), Vec::new());
    for (&part, argument) in key.parts.iter().zip(&arguments) {
        match part {
            Field::Attribute(attribute) => {
                let (ty, column) = (&model[attribute].ty, cx.layout.column(attribute));
                let value = types::borrow_argument(ty, argument);
                let key_argument = match ty {
                    ValueType::String => quote!(__rt::key_argument::<__rt::str>),
                    _ => {
                        let value = types::owned(ty, &quote!(__rt));
                        quote!(__rt::key_argument::<#value>)
                    }
                };
                let parameter = types::argument(ty, &quote!());
                parameters.push(quote!(#argument: #parameter));
                conversions.push(quote!(let #argument = #key_argument(#value);));
                tests.push(quote!(#argument.is(self.__store.columns.#column.one(__row))));
            }
            Field::End(end) => {
                let (target, end) = (model[model.target(end)].id_name(), number(end.0));
                parameters.push(quote!(#argument: #target));
                conversions.push(quote!(let #argument = __rt::row_of(self, #argument).ok()?;));
                tests.push(quote!(__rt::target(self, #end, __row) == #argument));
            }
        }
    }

    let index = number(index);
    let docs = format!(" The `{view}` with this {}, in constant time.", list(members()));
    let on_model = quote! {
        #[doc = #docs]
        #[inline]
        #[must_use]
        pub fn #name(&self, #(#parameters),*) -> __rt::Option<#view<'_>> {
            #(#conversions)*
            let __row = __rt::find(self, #index, (#(&#arguments,)*), |__row| #(#tests)&&*)?;
            __rt::Some(#view { __model: self, __row })
        }
    };
    let on_transaction = quote! {
        #[doc = #docs]
        #[inline]
        #[must_use]
        pub fn #name(&self, #(#parameters),*) -> __rt::Option<#id> {
            __rt::Unchecked::peek(&self.__model).#name(#(#arguments),*).map(__rt::From::from)
        }
    };
    (on_model, on_transaction)
}
