//! `StudentPeek<'m>`: one method for each stored member and shortcut, which promises no multiplicity.
//!
//! Every type of every model has a peek, so whatever is added here slows every build.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};

use super::view;
use crate::expand::common::{Context, Output, casts, docs, located, number, trait_items};
use crate::model::{EndIx, Member, TypeIx};

/// The method `peek`, for the model or its transaction. `model` is the model's type.
pub fn method(cx: &Context<'_>, model: &TokenStream) -> TokenStream {
    let i = cx.model.generic("I");
    quote_spanned! {located(&cx.model.name)=>
        /// The stored members and shortcuts of an object as they are just now, even while a rule is
        /// broken. Constant time.
        ///
        /// # Errors
        /// The id is stale, or only reserved.
        #[inline]
        pub fn peek<#i: __rt::Id<Model = #model>>(&self, id: #i) -> __rt::Result<#i::Peek<'_>, __rt::StaleId> {
            __rt::Peeking::<#model>::peek(self, id)
        }
    }
}

/// The items in the impl of `Id` that concern the peek.
pub fn id_items(cx: &Context<'_>, ty: TypeIx) -> TokenStream {
    let (model, name) = (cx.model_type(), cx.model[ty].peek_name());
    let [named, elided] = [quote!('m), quote!('_)].map(|it| cx.model.peek_type(ty, &it));
    quote! {
        type Peek<'m> = #named;

        #[inline]
        fn __peek(__model: &#model, __row: __rt::Row) -> #elided {
            #name { __model, __row }
        }
    }
}

pub fn expand(cx: &Context<'_>, ty: TypeIx, output: &mut Output) {
    let (view, name, private) = (&cx.model[ty].name, cx.model[ty].peek_name(), &cx.private);
    let (generics, model, visibility) = (cx.generics(), cx.model_type(), cx.visibility(view));
    let docs = format!(
        " Reads the stored members of one [`{view}`] while its bounds may be broken. It comes from \
         `peek`, and passes over objects that are only reserved."
    );
    // It holds no view, or rustc would suggest that field for reading a derived member.
    output.types.extend(quote_spanned! {located(view)=>
        #[doc = #docs]
        #visibility struct #name<'m, #generics> { __model: &'m #model, __row: #private::Row }
    });

    let [named, elided] = [quote!('m), quote!('_)].map(|it| cx.model.peek_type(ty, &it));
    let readers = cx.model[ty].members.iter().filter_map(|&member| reader(cx, ty, member));
    let (id_method, traits) = (view::id_method(cx, ty), view::common_traits(cx, ty, &elided));
    output.public.add(&quote!(impl<'m, #generics> #named), quote!(#id_method #(#readers)*));
    output.impls.extend(quote! {
        impl<#generics> __rt::Copy for #elided {}
        #[automatically_derived]
        impl<#generics> __rt::Clone for #elided {
            #[inline]
            fn clone(&self) -> Self {
                *self
            }
        }
        #traits
    });
}

/// The method that reads a member, if a peek has one.
fn reader(cx: &Context<'_>, ty: TypeIx, member: Member) -> Option<TokenStream> {
    let name = cx.model.member_name(member).ident();
    let (returns, body) = match member {
        Member::Attribute(attribute) => {
            let (values, _) = view::read_values(&cx.model[attribute], &quote!());
            let view = &cx.model[ty].name;
            (
                view::result_type(cx, member, values),
                quote!(#view::#name(#view { __model: self.__model, __row: self.__row })),
            )
        }
        Member::End(end) => follow(cx, ty, end, None),
        // A model may meet the shortcut of a model type with a derived member, which needs a view.
        Member::Shortcut(shortcut) if !cx.model.is_model_type => {
            follow(cx, ty, cx.model[shortcut].inverse, Some(cx.model.far_role(shortcut)))
        }
        Member::Shortcut(_) | Member::Derived(_) => return None,
    };
    let docs = docs::of_member(cx.model, member, "");
    Some(quote!(#docs #[inline] pub fn #name(self) -> #returns { #body }))
}

/// The type and the expression for the peeks at `end`. For a shortcut, `role` is the role to follow
/// from each relation instance there.
fn follow(
    cx: &Context<'_>,
    ty: TypeIx,
    end: EndIx,
    role: Option<EndIx>,
) -> (TokenStream, TokenStream) {
    let (model, target) = (quote!(self.__model), cx.model.target(role.unwrap_or(end)));
    let (id, peek) = (cx.model.id_type(target), cx.model.peek_type(target, &quote!('m)));
    let (returns, function) = match cx.model[end].bounds.is_many() {
        true => (quote!(__rt::Peeks<'m, #id>), "peek_many"),
        false => (quote!(__rt::Option<#peek>), "peek_one"),
    };
    let function = format_ident!("{function}{}", if role.is_some() { "_through" } else { "" });
    let arguments = if cx.model.is_model_type {
        let (g, item) = (cx.model_type(), trait_items::item_name(Member::End(end)));
        let own = cx.model.id_type(ty);
        quote!(#g::#item, __rt::source_row::<#own>(#model, self.__row, #g::#item))
    } else {
        let row = casts::row_in(cx, &model, &quote!(self.__row), ty, cx.model[end].owner);
        let ends = [end].into_iter().chain(role).map(|end| number(end.0));
        quote!(#(#ends,)* #row)
    };
    (returns, quote!(__rt::#function::<#id>(#model, #arguments)))
}
