//! `Serialize` and `Deserialize`. Only the values of attributes need code of their own.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::storing;
use crate::expand::common::{Context, Output, cells, types};
use crate::expand::tables::{columns, retired};

pub fn expand(cx: &Context<'_>, output: &mut Output) {
    let (model, columns) = (&cx.model.name, columns::struct_name(cx.model));
    if cx.model.derives.serialize.is_some() && cx.model.derives.deserialize.is_some() {
        output.impls.extend(storing::expand(cx));
        output.impls.extend(quote! {
            impl __rt::SerdeColumns for #columns {
                #[inline]
                fn round_trip(&self) -> __rt::Option<&(dyn __rt::RoundTrip + 'static)> {
                    __rt::Some(self)
                }
            }
        });
    } else if cx.model.derives.serialize.is_some() || cx.model.derives.deserialize.is_some() {
        output.impls.extend(quote!(impl __rt::SerdeColumns for #columns {}));
    }
    if cx.model.derives.serialize.is_some() {
        let save = by_group(
            cx,
            "save",
            &quote!(__rt::unreachable!("a transient attribute is not saved")),
            |save, value, column| quote!(__rt::#save::<#value, _, __S>(&#column, __row, __to)),
        );
        output.impls.extend(quote! {
            impl __rt::Serialize for #model {
                fn serialize<__S: __rt::Serializer>(&self, to: __S) -> __rt::Result<__S::Ok, __S::Error> {
                    __rt::serialize(self, to)
                }
            }

            impl __rt::SaveColumns for #columns {
                fn save<__S: __rt::Serializer>(&self, at: __rt::ColumnIx, __row: __rt::Row, __to: __S) -> __rt::Result<__S::Ok, __S::Error> {
                    #save
                }
            }
        });
    }
    if cx.model.derives.deserialize.is_some() {
        let drop_retired = retired::readers(cx.model);
        let load = by_group(
            cx,
            "load",
            &quote!(__rt::skip_cell(__reading, __from)),
            |load, value, column| quote!(__rt::#load::<#value, _, __D>(&mut #column, __row, __reading, __from)),
        );

        output.impls.extend(quote! {
            impl<'de> __rt::Deserialize<'de> for #model {
                fn deserialize<__D: __rt::Deserializer<'de>>(from: __D) -> __rt::Result<Self, __D::Error> {
                    __rt::deserialize(from)
                }
            }

            impl __rt::LoadColumns for #columns {
                fn load<'de, __D: __rt::Deserializer<'de>>(&mut self, at: __rt::ColumnIx, __row: __rt::Row, __reading: &__rt::CellReading<'_>, __from: __D) -> __rt::Result<(), __D::Error> {
                    #load
                }
                #drop_retired
            }
        });
    }
}

/// A `match` on the column group. `arm` writes each arm, given the runtime's function for `verb`,
/// the group's Rust type and its column. `without_serde` is the arm of a group that is never saved.
fn by_group(
    cx: &Context<'_>,
    verb: &str,
    without_serde: &TokenStream,
    arm: impl Fn(Ident, TokenStream, TokenStream) -> TokenStream,
) -> TokenStream {
    let ids: BTreeSet<String> = cx.model.types.iter().map(|ty| ty.id_name().to_string()).collect();
    let arms = cx.column_groups.groups_at().map(|(index, first, column)| {
        if cells::may_lack_serde(&cx.model[first]) {
            return quote!(#index => #without_serde,);
        }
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
