//! The model's method for each `#[index]`.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Context, number, subtypes, types};
use crate::diagnostic::list;
use crate::model::{Field, Key};

pub fn method(cx: &Context<'_>, index: usize, key: &Key) -> TokenStream {
    let attributes = key.parts.iter().filter_map(|part| match *part {
        Field::Attribute(attribute) => Some(attribute),
        Field::End(_) => None,
    });
    let (ty, value) = attributes.rfold((quote!(()), quote!(())), |(rest_type, rest), attribute| {
        let (value_type, column) = (types::unsized_value(&cx.model[attribute].ty), cx.layout.column(attribute));
        let row = subtypes::row_in(cx, &quote!(model), &quote!(row), key.owner, cx.model[attribute].owner);
        (
            quote!(__rt::By<Self, #value_type, #rest_type>),
            quote!(__rt::By::<Self, #value_type, _>(|model, row| model.__store.columns.#column.one(#row), #rest)),
        )
    });
    let (name, id, index) = (key.name.ident(), cx.model[key.owner].id_name(), number(index));
    let members = list(key.parts.iter().map(|&part| cx.model.member_name(part.into())));
    let docs = format!(
        " Each `{}` that has {members}, smallest first. Narrow it down with `equal` and `range`.",
        cx.model[key.owner].name
    );
    quote! {
        #[doc = #docs]
        #[inline]
        pub fn #name(&self) -> __rt::Indexed<'_, #id, #ty> {
            __rt::indexed(self, #index, #value)
        }
    }
}
