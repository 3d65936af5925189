//! `Serialize` and `Deserialize`. Only the values of attributes need code of their own.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::{Context, Output, columns, new, number, types};
use crate::model::AttributeIx;

pub fn expand(cx: &Context<'_>, output: &mut Output) {
    let (model, columns) = (&cx.model.name, columns::struct_name(cx.model));
    if cx.model.derives.serialize.is_some() {
        let save = by_group(
            cx,
            "save",
            |save, value, column| quote!(__rt::#save::<#value, _, __S>(&#column, __row, __to)),
        );
        output.impls.extend(quote! {
            impl __rt::Serialize for #model {
                fn serialize<__S: __rt::Serializer>(&self, to: __S) -> __rt::Result<__S::Ok, __S::Error> {
                    __rt::serialize(self, to)
                }
            }

            impl __rt::SaveColumns for #columns {
                fn save<__S: __rt::Serializer>(&self, at: __rt::ColumnIndex, __row: __rt::Row, __to: __S) -> __rt::Result<__S::Ok, __S::Error> {
                    #save
                }
            }
        });
    }
    if cx.model.derives.deserialize.is_some() {
        let load = by_group(
            cx,
            "load",
            |load, value, column| quote!(__rt::#load::<#value, _, __D>(&mut #column, __row, __reading, __from)),
        );
        let defaults = defaults(cx);
        output.impls.extend(quote! {
            impl<'de> __rt::Deserialize<'de> for #model {
                fn deserialize<__D: __rt::Deserializer<'de>>(from: __D) -> __rt::Result<Self, __D::Error> {
                    __rt::deserialize(from)
                }
            }

            impl __rt::LoadColumns for #columns {
                fn load<'de, __D: __rt::Deserializer<'de>>(&mut self, at: __rt::ColumnIndex, __row: __rt::Row, __reading: &mut __rt::CellReading<'_>, __from: __D) -> __rt::Result<(), __D::Error> {
                    #load
                }
                fn put_default(&mut self, __attribute: __rt::AttributeIndex, __row: __rt::Row) -> __rt::bool {
                    #defaults
                }
            }
        });
    }
}

/// `arm` is given the runtime's function for `verb`, a group's Rust type and its column.
fn by_group(
    cx: &Context<'_>,
    verb: &str,
    arm: impl Fn(Ident, TokenStream, TokenStream) -> TokenStream,
) -> TokenStream {
    let ids: BTreeSet<String> = cx.model.types.iter().map(|ty| ty.id_name().to_string()).collect();
    let arms = cx.layout.groups_at().map(|(index, first, column)| {
        let ty = &cx.model[first].ty;
        let has_id = ty
            .to_string()
            .split(|it: char| !it.is_alphanumeric() && it != '_')
            .any(|word| ids.contains(word));
        let function = format_ident!("{verb}_{}", if has_id { "ids" } else { "cell" });
        let body = arm(function, types::owned(ty, &quote!(__rt)), column);
        quote!(#index => #body,)
    });
    quote!(match at.group { #(#arms)* _ => __rt::unreachable!("every attribute has a column") })
}

fn defaults(cx: &Context<'_>) -> TokenStream {
    let attributes = cx.model.attributes.iter().enumerate();
    let arms = attributes.filter(|(_, attribute)| attribute.default.is_some()).map(
        |(index, attribute)| {
            let (column, value) =
                (cx.layout.column(AttributeIx(index)), new::default_value(cx, AttributeIx(index)));
            let (index, cell) = (number(index), columns::into_cell(attribute, value));
            quote!(#index => { self.#column.put(__row, #cell); true })
        },
    );
    quote!(match __attribute { #(#arms)* _ => false })
}
