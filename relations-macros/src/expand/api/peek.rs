//! What a `Peek` dereferences to: a hidden struct with a method for each stored member and shortcut.
//!
//! Every model has these, so they are kept short. One dereferences in turn to that of its first
//! parent, and has no methods for what it inherits from there.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::{subtypes, view};
use crate::expand::{Context, Output, model_type, number};
use crate::model::{EndIx, Member, TypeIx};

fn struct_name(ty: TypeIx) -> Ident {
    format_ident!("__Peek{}", ty.0)
}

fn struct_type(cx: &Context<'_>, ty: TypeIx, lifetime: &TokenStream) -> TokenStream {
    let (name, model) = (struct_name(ty), cx.model.is_model_type.then(|| cx.model_type()));
    quote!(#name<#lifetime, #model>)
}

/// Its part of the impl of `Id`.
pub fn id_items(cx: &Context<'_>, ty: TypeIx) -> TokenStream {
    let (model, name) = (cx.model_type(), struct_name(ty));
    let [named, elided] = [quote!('m), quote!('_)].map(|lifetime| struct_type(cx, ty, &lifetime));
    let id_name = if cx.model.member_named(ty, "id").is_some() {
        quote!(IdIsMember)
    } else {
        quote!(IdIsFree)
    };
    let parent = cx.model[ty].parents.first().map(|&parent| {
        let (id, row) =
            (cx.model.id_type(parent), row_in(cx, ty, parent, &quote!(__model), &quote!(__row)));
        quote!(__parent: <#id as __rt::Id>::__peek(__model, #row))
    });
    quote! {
        type __IdName = __rt::#id_name;
        type __Peek<'m> = #named;

        #[inline]
        fn __peek(__model: &#model, __row: __rt::Row) -> #elided {
            #name { __model, __row, #parent }
        }
    }
}

pub fn expand(cx: &Context<'_>, ty: TypeIx, output: &mut Output) {
    let (generics, visibility, name) =
        (cx.generics(), cx.visibility(&cx.model[ty].name), struct_name(ty));
    let (this, model) = (struct_type(cx, ty, &quote!('m)), cx.model_type());
    let first_parent = cx.model[ty].parents.first().copied();
    let parent = first_parent.map(|parent| struct_type(cx, parent, &quote!('m)));
    let is_own = |member: &&Member| {
        first_parent.is_none_or(|it| !cx.model.is_a(it, cx.model.member_owner(**member)))
    };
    let methods =
        cx.model[ty].members.iter().filter(is_own).filter_map(|&member| method(cx, ty, member));
    let deref = parent.as_ref().map(|parent| {
        quote! {
            impl<'m, #generics> __rt::Deref for #this {
                type Target = #parent;
                #[inline]
                fn deref(&self) -> &#parent {
                    &self.__parent
                }
            }
        }
    });
    output.public.add(&quote!(impl<'m, #generics> #this), methods.collect());
    let field = parent.iter();
    // It holds no view, or rustc would suggest that field for reading a derived member.
    output.impls.extend(quote! {
        #[doc(hidden)]
        #visibility struct #name<'m, #generics> { __model: &'m #model, __row: __rt::Row, #(__parent: #field)* }
        impl<'m, #generics> __rt::Copy for #this {}
        #[automatically_derived]
        impl<'m, #generics> __rt::Clone for #this {
            fn clone(&self) -> Self {
                *self
            }
        }
        #deref
    });
}

fn row_in(
    cx: &Context<'_>,
    ty: TypeIx,
    ancestor: TypeIx,
    model: &TokenStream,
    row: &TokenStream,
) -> TokenStream {
    if !cx.model.is_model_type {
        return subtypes::row_in(cx, model, row, ty, ancestor);
    }
    let [id, wider] = [ty, ancestor].map(|ty| cx.model.id_type(ty));
    quote!(__rt::row_in::<#id>(#model, #row, <#wider as __rt::Id>::__TYPE))
}

fn method(cx: &Context<'_>, ty: TypeIx, member: Member) -> Option<TokenStream> {
    let (model, name) = (quote!(self.__model), cx.model.member_name(member).ident());
    let (end, role): (EndIx, _) = match member {
        Member::Attribute(attribute) => {
            let returns =
                view::result_type(cx, member, view::read_values(&cx.model[attribute], &quote!()).0);
            let view = &cx.model[ty].name;
            return Some(
                quote!(#[inline] pub fn #name(self) -> #returns { #view::#name(#view { __model: self.__model, __row: self.__row }) }),
            );
        }
        Member::End(end) => (end, None),
        // A model may meet the shortcut of a model type with a derived member, which needs a view.
        Member::Shortcut(shortcut) if !cx.model.is_model_type => {
            (cx.model[shortcut].inverse, Some(cx.model.far_role(shortcut)))
        }
        Member::Shortcut(_) | Member::Derived(_) => return None,
    };
    let id = cx.model.id_type(cx.model.target(role.unwrap_or(end)));
    let (returns, function) = match cx.model[end].bounds.is_many() {
        true => (quote!(__rt::Peeks<'m, #id>), "peek_many"),
        false => (quote!(__rt::Option<__rt::Peek<'m, #id>>), "peek_one"),
    };
    let function = format_ident!("{function}{}", if role.is_some() { "_through" } else { "" });
    let arguments = if cx.model.is_model_type {
        let (g, item, own) = (cx.model_type(), model_type::item_name(member), cx.model.id_type(ty));
        quote!(#g::#item, __rt::source_row::<#own>(#model, self.__row, #g::#item))
    } else {
        let row = row_in(cx, ty, cx.model[end].owner, &model, &quote!(self.__row));
        let ends = [end].into_iter().chain(role).map(|end| number(end.0));
        quote!(#(#ends,)* #row)
    };
    Some(
        quote!(#[inline] pub fn #name(self) -> #returns { __rt::#function::<#id>(#model, #arguments) }),
    )
}
