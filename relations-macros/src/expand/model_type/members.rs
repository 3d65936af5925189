//! A model type's members: the trait item that locates each, and the methods that use it.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use crate::expand::api::{keys, view};
use crate::expand::common::trait_items::{hidden, item_name};
use crate::expand::common::{Context, Output, documented, links, types};
use crate::expand::derived::expression::Code;
use crate::model::{Declared, EndKind, Failure, Field, Member, TypeIx};
use crate::multiplicity::Multiplicity;

/// One value of a member that is only read: an owned value, or the row of an object.
pub fn read_item(ty: &Declared) -> TokenStream {
    match ty {
        Declared::Object(_) => quote!(__rt::Row),
        Declared::Value(ty) => types::owned(ty, &quote!(__rt)),
        // No member of a model type is a product.
        Declared::Tuple(_) => quote!(()),
    }
}

pub fn trait_item(cx: &Context<'_>, member: Member) -> TokenStream {
    let (name, item) = (item_name(member), read_item(&cx.model.member_signature(member).ty));
    match member {
        Member::Attribute(attribute) => {
            let cell = hidden("Cell", attribute.0);
            quote! {
                #[doc(hidden)] type #cell: __rt::Cell<Value = #item>;
                #[doc(hidden)] const #name: __rt::Mapped<Self, Self::#cell>;
            }
        }
        Member::End(_) => quote!(#[doc(hidden)] const #name: __rt::EndIx;),
        Member::Shortcut(_) | Member::Derived(_) => {
            quote!(#[doc(hidden)] fn #name(model: &Self, row: __rt::Row) -> impl __rt::Iterator<Item = #item>;)
        }
    }
}

/// The method of the view of `ty`.
pub fn reader(cx: &Context<'_>, ty: TypeIx, member: Member) -> TokenStream {
    let (model, g) = (cx.model, cx.model.generic("G"));
    let (id, name, signature) =
        (model.id_type(ty), item_name(member), model.member_signature(member));
    let read = match member {
        Member::Attribute(attribute) => view::read_values(
            &model[attribute],
            &quote!(#g::#name.values::<#id>(self.__model, self.__row)),
        ),
        Member::End(end) => {
            let source = quote!(__rt::source_row::<#id>(self.__model, self.__row, #g::#name));
            links::follow_index(
                cx,
                model.target(end),
                &quote!(#g::#name),
                signature.multiplicity,
                &quote!(self.__model),
                &source,
            )
        }
        Member::Shortcut(_) | Member::Derived(_) => {
            let owner = model.id_type(model.member_owner(member));
            let row =
                quote!(__rt::row_in::<#id>(self.__model, self.__row, <#owner as __rt::Id>::__TYPE));
            let mut values = Code::new(quote!(#g::#name(self.__model, #row)), Multiplicity::Many);
            if let Declared::Object(target) = signature.ty {
                let view = &model[target].name;
                values = values.bind(
                    quote!(__row),
                    Code::one(quote!((#view { __model: self.__model, __row }))),
                );
            }
            let (item, values) = (
                types::item(model, &signature.ty, false, &quote!('m), &quote!('m)),
                values.with_multiplicity(signature.multiplicity),
            );
            let many = quote!(impl __rt::Iterator<Item = #item> + use<'m, #g>);
            let is_many = signature.multiplicity.is_many();
            (
                if is_many { many } else { types::shaped(&item, signature.multiplicity, &many) },
                quote!(#values),
            )
        }
    };
    view::reading_method(cx, member, read)
}

/// A field's value in a form that can be iterated.
fn values(cx: &Context<'_>, field: Field, value: TokenStream) -> TokenStream {
    let is_one = cx.model.member_bounds(field.into()).multiplicity() == Multiplicity::One;
    if is_one { quote!([#value]) } else { value }
}

/// The editor's method, if the member can be written.
pub fn writer(cx: &Context<'_>, member: Member) -> Option<TokenStream> {
    let (model, g, item) = (cx.model, cx.model.generic("G"), item_name(member));
    let field = match member {
        Member::Attribute(attribute) => Field::Attribute(attribute),
        Member::End(end) if model[end].kind != EndKind::RoleInverse => Field::End(end),
        _ => return None,
    };
    let (name, bounds) = (model.member_name(member), model.member_bounds(member));
    let docs = documented(&quote!(), &format!("Changes `{}`.", model.declaration(member)));
    let (ty, value) = types::parameter(model, field, &Ident::new("value", Span::call_site()));
    let body = match field {
        Field::End(end) if bounds.is_many() => {
            let (name, returns) =
                (name.end_editor(), types::end_editor(model, end, [Failure::Rule; 2]));
            return Some(quote! {
                #docs
                pub fn #name(&mut self) -> #returns {
                    self.__editor.end_mut(#g::#item)
                }
            });
        }
        Field::End(_) if bounds.is_required() => {
            quote!(self.__editor.set_end(#g::#item, __rt::Some(#value)))
        }
        Field::End(_) => quote!(self.__editor.set_end(#g::#item, #value)),
        Field::Attribute(_) => {
            let values = values(cx, field, value);
            quote!(#g::#item.set(&mut self.__editor, #values))
        }
    };
    let name = name.setter();
    Some(quote! {
        #docs
        ///
        /// # Errors
        /// An id is stale, or a rule of the model would be broken.
        pub fn #name(&mut self, value: #ty) -> __rt::Result<(), __rt::Error> { #body }
    })
}

/// Writes one field of `new` to `writer`.
pub fn initialiser(cx: &Context<'_>, field: Field) -> TokenStream {
    let (g, item, name) = (
        cx.model.generic("G"),
        item_name(field.into()),
        cx.model.member_name(field.into()).ident(),
    );
    let values = values(cx, field, quote!(new.#name));
    match field {
        Field::Attribute(_) => quote!(#g::#item.put(writer, #values)?;),
        Field::End(_) => quote!(writer.link(#g::#item, #values)?;),
    }
}

/// Returns the trait's look-ups by key, and gives the transaction its own.
pub fn look_ups(cx: &Context<'_>, output: &mut Output) -> TokenStream {
    let in_trait = cx.model.keys.iter().enumerate().map(|(index, key)| {
        let (item, name, view) =
            (hidden("key", index), key.name.ident(), &cx.model[key.owner].name);
        let (docs, arguments, parameters) = keys::signature(cx, key, &quote!(Self));
        let (hidden_parameters, conversions) = key_parameters(cx.model, key.fields(), &arguments);
        quote! {
            #[doc(hidden)]
            fn #item(&self, #hidden_parameters) -> __rt::Option<__rt::Row>;

            #docs
            fn #name(&self, #parameters) -> __rt::Option<#view<'_, Self>> {
                __rt::Some(#view { __model: self, __row: self.#item(#conversions)? })
            }
        }
    });
    let in_trait = in_trait.collect();
    keys::on_transaction(cx, output);
    in_trait
}

/// The parameters of a hidden look-up, and its arguments given those of the public one.
pub fn key_parameters(
    model: &crate::model::Model,
    members: impl Iterator<Item = Field>,
    names: &[Ident],
) -> (TokenStream, TokenStream) {
    let (parameters, arguments): (Vec<_>, Vec<_>) = members
        .zip(names)
        .map(|(member, name)| match member {
            Field::Attribute(attribute) => {
                let ty = types::argument(&model[attribute].ty, &quote!());
                (quote!(#name: #ty), quote!(#name))
            }
            Field::End(end) => {
                let id = model[model.target(end)].id_name();
                (
                    quote!(#name: __rt::RawId),
                    quote!(__rt::Id::__raw(__rt::into::<#id<Self>>(#name))),
                )
            }
        })
        .unzip();
    (quote!(#(#parameters),*), quote!(#(#arguments),*))
}
