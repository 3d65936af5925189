//! Look-ups by `#[unique]` key: views from the model, ids from a transaction.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::indexes;
use crate::diagnostic::list;
use crate::expand::common::{Context, Output, casts, number, types};
use crate::model::{Field, Key};

pub fn expand(cx: &Context<'_>, output: &mut Output) {
    let model = &cx.model.name;
    let look_ups = cx.model.keys.iter().enumerate().map(|(index, key)| {
        if key.is_unique { look_up(cx, index, key) } else { indexes::method(cx, index, key) }
    });
    output.public.add(&quote!(impl #model), look_ups.collect());
    on_transaction(cx, output);
}

/// A look-up's attributes, the names of its parameters, and the parameters. `generic` is the model,
/// for the ids of a model type.
pub fn signature(
    cx: &Context<'_>,
    key: &Key,
    generic: &TokenStream,
) -> (TokenStream, Vec<Ident>, TokenStream) {
    let model = cx.model;
    let members = || key.members.iter().map(|&member| model.member_name(member));
    let names: Vec<Ident> = members().map(|member| member.parameter()).collect();
    let types = key.fields().map(|member| match member {
        Field::Attribute(attribute) => types::argument(&model[attribute].ty, &quote!()),
        Field::End(end) => types::id_argument(
            model,
            model.target(end),
            &model.id_type_in(model.target(end), generic),
        ),
    });
    let docs = format!(
        " The `{}` with this {}, in constant time.",
        model[key.owner].name,
        list(members())
    );
    let parameters = quote!(#(#names: #types),*);
    (quote!(#[doc = #docs] #[inline] #[must_use]), names, parameters)
}

/// Gives the transaction its look-ups, which return ids since it has no views.
pub fn on_transaction(cx: &Context<'_>, output: &mut Output) {
    let (generics, model, transaction) =
        (cx.generics(), cx.model_type(), cx.transaction_type(&cx.model_type()));
    let look_ups = cx.model.keys.iter().filter(|key| key.is_unique).map(|key| {
        let (name, id, (docs, names, parameters)) =
            (key.name.ident(), cx.model.id_type(key.owner), signature(cx, key, &model));
        quote! {
            #docs
            pub fn #name(&self, #parameters) -> __rt::Option<#id> {
                __rt::Unchecked::model(&self.__model).#name(#(#names),*).map(__rt::From::from)
            }
        }
    });
    output.public.add(&quote!(impl<#generics> #transaction), look_ups.collect());
}

fn look_up(cx: &Context<'_>, index: usize, key: &Key) -> TokenStream {
    let model = cx.model;
    let (docs, names, parameters) = signature(cx, key, &quote!(Self));
    let members = key.fields().zip(&names).map(|(member, name)| {
        let row = casts::row_in(
            cx,
            &quote!(self),
            &quote!(__row),
            key.owner,
            model.member_owner(member.into()),
        );
        match member {
            Field::Attribute(attribute) => {
                let (ty, column) = (&model[attribute].ty, cx.column_groups.column(attribute));
                let borrowed = types::unsized_value(ty);
                let value = types::borrow_argument(ty, name);
                (
                    quote!(__rt::key_argument::<#borrowed>(#value)),
                    quote!(#name.is(self.__store.columns().#column.one(#row))),
                )
            }
            Field::End(end) => {
                let (id, end) = (model[model.target(end)].id_name(), number(end.0));
                (
                    quote!(__rt::row_of(self, __rt::into::<#id>(#name)).ok()?),
                    quote!(__rt::key_target(self, #end, #row) == #name),
                )
            }
        }
    });
    let (values, tests): (Vec<_>, Vec<_>) = members.unzip();
    let (name, view, index) = (key.name.ident(), &model[key.owner].name, number(index));
    // Nested pairs hash as a flat tuple does, and have no limit of 12 members.
    let key = names.iter().rfold(quote!(()), |rest, name| quote!((&#name, #rest)));
    quote! {
        #docs
        pub fn #name(&self, #parameters) -> __rt::Option<#view<'_>> {
            #(let #names = #values;)*
            let __row = __rt::find(self, #index, #key, |__row| #(#tests)&&*)?;
            __rt::Some(#view { __model: self, __row })
        }
    }
}
