//! `Student<'m>`: one method for each member, whose return type is the member's multiplicity.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::{Context, Output, documented, located, number, types};
use crate::model::{AttributeIx, EndIx, Member, ShortcutIx, TypeIx, ValueType};
use crate::multiplicity::Multiplicity;

pub fn expand(cx: &Context<'_>, ty: TypeIx, output: &mut Output) {
    let (model, private, visibility) =
        (&cx.model.name, &cx.private, cx.visibility(&cx.model[ty].name));
    let (view, id) = (&cx.model[ty].name, cx.model[ty].id_name());
    let docs = documented(&cx.model[ty].docs, &format!("A view of one `{view}` in a [`{model}`]."));
    output.types.extend(quote_spanned! {located(view)=>
        #docs
        #[derive(Clone, Copy)]
        #visibility struct #view<'m> { __model: &'m #model, __row: #private::Row }
    });

    let id_method = cx.model.member_named(ty, "id").is_none().then(|| {
        quote! {
            /// The object's id, which outlives the view.
            #[inline]
            #[must_use]
            pub fn id(self) -> #id {
                __rt::From::from(self)
            }
        }
    });
    let methods = cx.model[ty].members.iter().filter_map(|&member| method(cx, member));
    output.impls.extend(quote! {
        impl<'m> #view<'m> { #id_method #(#methods)* }

        impl __rt::View for #view<'_> {
            type Id = #id;
        }

        impl __rt::From<#view<'_>> for #id {
            #[inline]
            fn from(view: #view<'_>) -> Self {
                __rt::id_at(view.__model, view.__row)
            }
        }

        impl __rt::PartialEq for #view<'_> {
            #[inline]
            fn eq(&self, other: &Self) -> __rt::bool {
                self.__row == other.__row && __rt::same_address(self.__model, other.__model)
            }
        }

        impl __rt::Eq for #view<'_> {}

        impl __rt::Hash for #view<'_> {
            #[inline]
            fn hash<__H: __rt::Hasher>(&self, state: &mut __H) {
                __rt::Hash::hash(&self.__row, state);
            }
        }

        impl __rt::fmt::Debug for #view<'_> {
            fn fmt(&self, f: &mut __rt::fmt::Formatter<'_>) -> __rt::fmt::Result {
                __rt::debug_object::<#id>(self.__model, self.__row, f)
            }
        }
    });
}

/// A return type, and the expression that gives it.
type Read = (TokenStream, TokenStream);

/// `None` for a derived member, which is expanded after those it reads.
fn method(cx: &Context<'_>, member: Member) -> Option<TokenStream> {
    let (mut ty, mut body) = match member {
        Member::Attribute(attribute) => read_attribute(cx, attribute),
        Member::End(end) => follow(
            cx,
            end,
            cx.model[end].bounds.multiplicity(),
            &quote!(self.__model),
            &quote!(self.__row),
        ),
        Member::Shortcut(shortcut) => read_shortcut(cx, shortcut),
        Member::Derived(_) => return None,
    };
    if cx.model.member_bounds(member).multiplicity() == Multiplicity::Some {
        (ty, body) = (quote!(__rt::NonEmpty<#ty>), quote!(__rt::assume_non_empty(#body)));
    }
    let name = cx.model.member_name(member).ident();
    let docs =
        documented(cx.model.member_docs(member), &format!("`{}`", cx.model.declaration(member)));
    Some(quote! {
        #docs
        #[inline]
        pub fn #name(self) -> #ty {
            #body
        }
    })
}

fn read_attribute(cx: &Context<'_>, attribute: AttributeIx) -> Read {
    let (ty, column) = (&cx.model[attribute].ty, cx.layout.column(attribute));
    let column = quote!(self.__model.__store.columns.#column);
    let item = types::borrowed(ty, &quote!('m));
    match (cx.model[attribute].bounds.multiplicity(), ty) {
        (Multiplicity::One, ValueType::Primitive(_)) => (item, quote!(*#column.one(self.__row))),
        (Multiplicity::One, _) => (item, quote!(#column.one(self.__row))),
        (Multiplicity::Optional, _) => {
            let convert = match ty {
                ValueType::Primitive(_) => quote!(.copied()),
                ValueType::String => quote!(.map(__rt::String::as_str)),
                ValueType::Other(_) => quote!(),
            };
            (quote!(__rt::Option<#item>), quote!(#column.optional(self.__row) #convert))
        }
        (Multiplicity::Many | Multiplicity::Some, _) => {
            let (iterator, function) = match ty {
                ValueType::Primitive(_) => (quote!(Copied<__rt::Refs<'m, #item>>), quote!(copied)),
                ValueType::String => (quote!(Strs<'m>), quote!(strs)),
                ValueType::Other(value) => (quote!(Refs<'m, #value>), quote!(refs)),
            };
            (quote!(__rt::#iterator), quote!(__rt::#function(#column.many(self.__row))))
        }
    }
}

/// The targets of `end` from the row `source`.
pub fn follow(
    cx: &Context<'_>,
    end: EndIx,
    multiplicity: Multiplicity,
    model: &TokenStream,
    source: &TokenStream,
) -> Read {
    let target = &cx.model[cx.model.target(end)];
    let (view, id, end) = (&target.name, target.id_name(), number(end.0));
    let (ty, function) = match multiplicity {
        Multiplicity::One => (quote!(#view<'m>), quote!(one)),
        Multiplicity::Optional => (quote!(__rt::Option<#view<'m>>), quote!(optional)),
        Multiplicity::Many | Multiplicity::Some => {
            (quote!(__rt::Objects<'m, #id>), quote!(objects))
        }
    };
    (ty, quote!(__rt::#function::<#id>(#model, #end, #source)))
}

fn read_shortcut(cx: &Context<'_>, shortcut: ShortcutIx) -> Read {
    let (inverse, role) = (cx.model[shortcut].inverse, cx.model.far_role(shortcut));
    let (bounds, inverse) = (cx.model[inverse].bounds, number(inverse.0));
    if bounds.is_many() {
        let (id, far) = (cx.model[cx.model.target(role)].id_name(), number(cx.model[shortcut].far));
        (
            quote!(__rt::Objects<'m, #id>),
            quote!(__rt::shortcut(self.__model, #inverse, #far, self.__row)),
        )
    } else {
        let instance = quote!(__rt::target(self.__model, #inverse, self.__row));
        follow(cx, role, bounds.multiplicity(), &quote!(self.__model), &instance)
    }
}
