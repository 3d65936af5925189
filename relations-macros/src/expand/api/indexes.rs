//! The model's method for each `#[index]`.

use proc_macro2::TokenStream;
use quote::quote;

use crate::diagnostic::list;
use crate::expand::common::{Context, casts, number, types};
use crate::expand::derived::cached;
use crate::expand::tables::caches::{lazy_field, lazy_indexes};
use crate::model::{Declared, Key, Member, ValueType};

pub fn method(cx: &Context<'_>, index: usize, key: &Key) -> TokenStream {
    let (mut ty, mut readers) = (quote!(()), quote!(()));
    for (value, values) in member_values(cx, key).rev() {
        let value = types::unsized_value(&value);
        ty = quote!(__rt::By<Self, #value, #ty>);
        readers = quote!(__rt::By::<Self, #value, _>(|model, row| &#values[0], #readers));
    }
    let (name, id, position) = (key.name.ident(), cx.model[key.owner].id_name(), number(index));
    let body = if key.is_lazy {
        let (field, values) = (lazy_field(index), lazy_values(cx, key));
        quote!(__rt::lazily_indexed::<#id, _, _>(self, (#position, &self.__store.columns().#field), #values, #readers))
    } else {
        quote!(__rt::indexed(self, #position, #readers))
    };
    let members = list(key.members.iter().map(|&member| cx.model.member_name(member)));
    let docs = format!(
        " Each `{}` that has {members}, smallest first. Narrow it down with `equal` and `range`.",
        cx.model[key.owner].name
    );
    quote! {
        #[doc = #docs]
        #[inline]
        pub fn #name(&self) -> __rt::Indexed<'_, #id, #ty> {
            #body
        }
    }
}

/// For each member of the index: its type, and code for the slice of its values for `row` of
/// `model`.
fn member_values(
    cx: &Context<'_>,
    key: &Key,
) -> impl DoubleEndedIterator<Item = (ValueType, TokenStream)> {
    key.members.iter().filter_map(move |&member| {
        let Declared::Value(ty) = cx.model.member_signature(member).ty else { return None };
        let owner = cx.model.member_owner(member);
        let row = casts::row_in(cx, &quote!(model), &quote!(row), key.owner, owner);
        let values = match member {
            Member::Derived(derived) => {
                let (view, values) =
                    (&cx.model[owner].name, cached::values_name(cx.model, derived));
                quote!((#view { __model: model, __row: #row }).#values())
            }
            Member::Attribute(attribute) => {
                let column = cx.column_groups.column(attribute);
                quote!(model.__store.columns().#column.many(#row))
            }
            Member::End(_) | Member::Shortcut(_) => return None,
        };
        Some((ty, values))
    })
}

/// A closure that copies an object's values for a lazy index. It gives `None` if one is absent.
fn lazy_values(cx: &Context<'_>, key: &Key) -> TokenStream {
    let values = member_values(cx, key).rfold(quote!(()), |rest, (ty, values)| {
        let owned = types::owned(&ty, &quote!(__rt));
        match ty.is_float() {
            true => quote!((__rt::TotalOrd(*#values.first()?), #rest)),
            false => quote!((__rt::index_value::<#owned>(#values.first()?), #rest)),
        }
    });
    quote!(|row| { let model = self; __rt::Some(#values) })
}

/// Statements that check each lazy index.
pub fn verification(cx: &Context<'_>) -> TokenStream {
    let checks = lazy_indexes(cx.model).map(|(index, key)| {
        let (id, field, values) =
            (cx.model[key.owner].id_name(), lazy_field(index), lazy_values(cx, key));
        let index = number(index);
        quote!(__rt::verify_index::<#id, _>(self, #index, &self.__store.columns().#field, #values)?;)
    });
    quote!(#(#checks)*)
}
