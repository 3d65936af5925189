//! `Serialize` and `Deserialize`. Only the values of attributes need code of their own.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::{Context, Output, columns, retired, types};
use crate::model::{DerivedIx, Model, Name, ValueType, unraw};
use crate::syntax::{text_of, unspaced};

pub fn expand(cx: &Context<'_>, output: &mut Output) {
    let (model, columns) = (&cx.model.name, columns::struct_name(cx.model));
    if cx.model.derives.serialize.is_some() && cx.model.derives.deserialize.is_some() {
        output.impls.extend(mirrored(cx));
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
                fn save<__S: __rt::Serializer>(&self, at: __rt::ColumnIndex, __row: __rt::Row, __to: __S) -> __rt::Result<__S::Ok, __S::Error> {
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
                fn load<'de, __D: __rt::Deserializer<'de>>(&mut self, at: __rt::ColumnIndex, __row: __rt::Row, __reading: &__rt::CellReading<'_>, __from: __D) -> __rt::Result<(), __D::Error> {
                    #load
                }
                #drop_retired
            }
        });
    }
}

/// What lets `relations-sql` keep the model.
fn mirrored(cx: &Context<'_>) -> TokenStream {
    let model = cx.model;
    let own_types = cx
        .layout
        .groups_at()
        .filter(|&(_, first, _)| matches!(model[first].ty, ValueType::Other(_)));
    let comparisons = own_types.map(|(index, first, _)| {
        let ty = types::owned(&model[first].ty, &quote!(__rt));
        quote!(if __at.group == #index { return __rt::mirroring::Comparison::<#ty>::OF.are_equal(__a, __b); })
    });
    let (name, transaction, rules) = (&model.name, model.transaction_name(), rules(model));
    quote! {
        impl __rt::mirroring::Mirrored for #name {
            type Transaction<'t> = #transaction<'t>;
            const __RULES: &'static [&'static __rt::str] = &[#(#rules),*];
            fn __are_equal(__at: __rt::ColumnIndex, __a: &dyn __rt::mirroring::Any, __b: &dyn __rt::mirroring::Any) -> __rt::Option<__rt::bool> {
                #(#comparisons)*
                __rt::None
            }
            fn __transaction<__T, __E: __rt::From<__rt::Error>>(
                model: &mut Self,
                update: impl __rt::FnOnce(&mut #transaction<'_>) -> __rt::Result<__T, __E>,
            ) -> __rt::Result<__T, __E> {
                model.try_transaction(update)
            }
        }
    }
}

/// The invariants and the derived members that they may name, without the spaces that depend on the
/// compiler.
fn rules(model: &Model) -> Vec<String> {
    let mut reached: Vec<DerivedIx> = model.invariants().collect();
    let (mut rules, mut words) = (Vec::new(), BTreeSet::new());
    while let Some(&derived) = reached.get(rules.len()) {
        let (source, owner) = (
            text_of(&model[derived].source),
            model[derived].owner.map(|it| unraw(&model[it].name)),
        );
        let marker = if model[derived].is_invariant() { "#[invariant] " } else { "" };
        let body = unspaced(model[derived].source.clone());
        rules.push(format!(
            "{marker}{}.{} = {body}",
            owner.unwrap_or_default(),
            model[derived].name
        ));
        for word in
            source.split(|it: char| !it.is_alphanumeric() && it != '_').filter(|it| !it.is_empty())
        {
            let name = Name::implied_from(word, false, model[derived].name.span).text;
            if words.insert(name.clone()) {
                reached.extend(
                    model
                        .derived_indexes()
                        .filter(|&it| model[it].name.text == name && !model[it].is_invariant()),
                );
            }
        }
    }
    rules
}

/// `arm` is given the runtime's function for `verb`, a group's Rust type and its column.
fn by_group(
    cx: &Context<'_>,
    verb: &str,
    without_serde: &TokenStream,
    arm: impl Fn(Ident, TokenStream, TokenStream) -> TokenStream,
) -> TokenStream {
    let ids: BTreeSet<String> = cx.model.types.iter().map(|ty| ty.id_name().to_string()).collect();
    let arms = cx.layout.groups_at().map(|(index, first, column)| {
        if columns::may_lack_serde(&cx.model[first]) {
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
