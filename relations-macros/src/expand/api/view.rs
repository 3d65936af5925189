//! `Student<'m>`: one method for each member, whose return type is the member's multiplicity.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use crate::expand::common::links::{Read, follow};
use crate::expand::common::{Context, Output, casts, docs, documented, located, number, types};
use crate::expand::derived;
use crate::model::{Attribute, Member, ShortcutIx, TypeIx, ValueType};
use crate::multiplicity::Multiplicity;

pub fn expand(cx: &Context<'_>, ty: TypeIx, output: &mut Output) {
    let (model, private, view) = (&cx.model.name, &cx.private, &cx.model[ty].name);
    let docs = documented(&cx.model[ty].docs, &format!("A view of one `{view}` in a [`{model}`]."));
    let visibility = cx.visibility(view);
    output.types.extend(quote_spanned! {located(view)=>
        #docs
        #[derive(#private::Clone, #private::Copy)]
        #visibility struct #view<'m> { __model: &'m #model, __row: #private::Row }
    });

    let (id_method, traits) = (id_method(cx, ty), traits(cx, ty));
    let methods = cx.model[ty].members.iter().filter_map(|&member| method(cx, ty, member));
    output.public.add(&quote!(impl<'m> #view<'m>), quote!(#id_method #(#methods)*));
    output.impls.extend(traits);
}

/// The method `id` of a view or a peek, unless a member has that name.
pub fn id_method(cx: &Context<'_>, ty: TypeIx) -> Option<TokenStream> {
    let id = cx.model.id_type(ty);
    cx.model.member_named(ty, "id").is_none().then(|| {
        quote! {
            /// The object's id, which does not borrow the model.
            #[inline]
            #[must_use]
            pub fn id(self) -> #id {
                __rt::From::from(self)
            }
        }
    })
}

/// The impls of a view's traits, but for `Clone` and `Copy`.
pub fn traits(cx: &Context<'_>, ty: TypeIx) -> TokenStream {
    let (generics, id, view) =
        (cx.generics(), cx.model.id_type(ty), cx.model.view_type(ty, &quote!('_)));
    let common = common_traits(cx, ty, &view);
    quote! {
        impl<#generics> __rt::View for #view {
            type Id = #id;
            const __SEAL: __rt::Seal = __rt::Seal;
        }

        #common
    }
}

/// The impls that a view and a peek have alike, for `reader`, which is either.
pub fn common_traits(cx: &Context<'_>, ty: TypeIx, reader: &TokenStream) -> TokenStream {
    let (generics, id, hasher) = (cx.generics(), cx.model.id_type(ty), cx.model.generic("H"));
    quote! {
        impl<#generics> __rt::From<#reader> for #id {
            #[inline]
            fn from(object: #reader) -> Self {
                __rt::id_at(object.__model, object.__row)
            }
        }

        impl<#generics> __rt::PartialEq for #reader {
            #[inline]
            fn eq(&self, other: &Self) -> __rt::bool {
                self.__row == other.__row && __rt::same_address(self.__model, other.__model)
            }
        }

        impl<#generics> __rt::Eq for #reader {}

        impl<#generics> __rt::Hash for #reader {
            #[inline]
            fn hash<#hasher: __rt::Hasher>(&self, state: &mut #hasher) {
                __rt::Hash::hash(&self.__row, state);
            }
        }

        impl<#generics> __rt::fmt::Debug for #reader {
            fn fmt(&self, f: &mut __rt::fmt::Formatter<'_>) -> __rt::fmt::Result {
                __rt::debug_object::<#id>(self.__model, self.__row, f)
            }
        }
    }
}

/// The method that reads a member. `None` for a derived member that the type itself declares, which
/// `derived` writes.
fn method(cx: &Context<'_>, ty: TypeIx, member: Member) -> Option<TokenStream> {
    let (model, row, owner) =
        (quote!(self.__model), quote!(self.__row), cx.model.member_owner(member));
    let read = match member {
        Member::Attribute(attribute) => {
            let (column, index) = (cx.column_groups.column(attribute), number(attribute.0));
            let values = quote!(#model.__store.columns().#column.many(#row));
            read_values(
                &cx.model[attribute],
                &cx.after_read(&model, &quote!(Attribute(#index, #row)), values),
            )
        }
        Member::End(end) => follow(cx, end, cx.model[end].bounds.multiplicity(), &model, &row),
        Member::Shortcut(shortcut) => read_shortcut(cx, shortcut, &row),
        Member::Derived(_) if owner == ty => return None,
        Member::Derived(index) => return derived::inherited(cx, ty, index),
    };
    if owner == ty {
        return Some(reading_method(cx, member, read));
    }
    let (name, this) = (cx.model.member_name(member).ident(), casts::upcast_name(owner));
    Some(method_with_body(cx, member, read.0, &quote!(self.#this().#name())))
}

/// The method that gives `body`, as a `NonEmpty` if the member is `+`.
pub fn reading_method(cx: &Context<'_>, member: Member, (ty, mut body): Read) -> TokenStream {
    if cx.model.member_bounds(member).multiplicity() == Multiplicity::Some {
        body = quote!(__rt::assume_non_empty(#body));
    }
    method_with_body(cx, member, ty, &body)
}

/// The type of a member's method, from that of a [`Read`].
pub fn result_type(cx: &Context<'_>, member: Member, ty: TokenStream) -> TokenStream {
    let is_some = cx.model.member_bounds(member).multiplicity() == Multiplicity::Some;
    if is_some { quote!(__rt::NonEmpty<#ty>) } else { ty }
}

fn method_with_body(
    cx: &Context<'_>,
    member: Member,
    ty: TokenStream,
    body: &TokenStream,
) -> TokenStream {
    let ty = result_type(cx, member, ty);
    let name = cx.model.member_name(member).ident();
    let docs = docs::of_member(cx.model, member, "");
    quote! {
        #docs
        #[inline]
        #[must_use]
        pub fn #name(self) -> #ty {
            #body
        }
    }
}

/// Reads an attribute, given code for the slice of its values.
pub fn read_values(attribute: &Attribute, values: &TokenStream) -> Read {
    let (ty, item) = (&attribute.ty, types::borrowed(&attribute.ty, &quote!('m)));
    match (attribute.bounds.multiplicity(), ty) {
        (Multiplicity::One, ValueType::Primitive(_)) => (item, quote!(#values[0])),
        (Multiplicity::One, _) => (item, quote!(&#values[0])),
        (Multiplicity::Optional, _) => {
            let convert = match ty {
                ValueType::Primitive(_) => quote!(.copied()),
                ValueType::String => quote!(.map(__rt::String::as_str)),
                ValueType::Other(_) => quote!(),
            };
            (quote!(__rt::Option<#item>), quote!(#values.first() #convert))
        }
        (Multiplicity::Many | Multiplicity::Some, _) => {
            let (iterator, function) = match ty {
                ValueType::Primitive(_) => {
                    (quote!(Copied<__rt::slice::Iter<'m, #item>>), quote!(copied))
                }
                ValueType::String => (quote!(Strs<'m>), quote!(strs)),
                ValueType::Other(value) => (quote!(slice::Iter<'m, #value>), quote!(refs)),
            };
            (quote!(__rt::#iterator), quote!(__rt::#function(#values)))
        }
    }
}

fn read_shortcut(cx: &Context<'_>, shortcut: ShortcutIx, row: &TokenStream) -> Read {
    let (inverse, role) = (cx.model[shortcut].inverse, cx.model.far_role(shortcut));
    let (bounds, inverse) = (cx.model[inverse].bounds, number(inverse.0));
    if bounds.is_many() {
        let (id, far) = (cx.model[cx.model.target(role)].id_name(), number(cx.model[shortcut].far));
        (quote!(__rt::Objects<'m, #id>), quote!(__rt::shortcut(self.__model, #inverse, #far, #row)))
    } else {
        let instance = quote!(__rt::target(self.__model, #inverse, #row));
        follow(cx, role, bounds.multiplicity(), &quote!(self.__model), &instance)
    }
}
