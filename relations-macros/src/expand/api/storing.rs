//! The impl by which `relations-sql` stores the model, with what it needs to know beyond the
//! schema.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, quote};

use crate::expand::common::{Context, number, numbers, types};
use crate::model::{DerivedIx, Member, Model, Name, TypeIx, ValueType};
use crate::syntax::{SqlMarker, text_of, unraw, unspaced};

pub fn expand(cx: &Context<'_>) -> TokenStream {
    let model = cx.model;
    let own_types = cx
        .column_groups
        .groups_at()
        .filter(|&(_, first, _)| matches!(model[first].ty, ValueType::Other(_)));
    let comparisons = own_types.map(|(index, first, _)| {
        let ty = types::owned(&model[first].ty, &quote!(__rt));
        quote!(if __at.group == #index { return __rt::replication::Comparison::<#ty>::OF.are_equal(__a, __b); })
    });
    let (name, transaction, rules) = (&model.name, model.transaction_name(), rules(model));
    let (version, markers) = (option(model.version), model.sql.iter().map(marker));
    let computed_defaults =
        numbers((0..model.attributes.len()).filter(|&index| {
            model.attributes[index].default.clone().is_some_and(calls_a_function)
        }));
    quote! {
        impl __rt::replication::Replicated for #name {
            type Transaction<'t> = #transaction<'t>;
            const __DECLARATION: __rt::replication::Declaration = __rt::replication::Declaration {
                version: #version,
                rules: &[#(#rules),*],
                markers: &[#(#markers),*],
                computed_defaults: #computed_defaults,
            };
            fn __are_equal(__at: __rt::ColumnIx, __a: &dyn __rt::replication::Any, __b: &dyn __rt::replication::Any) -> __rt::Option<__rt::bool> {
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

/// The text of the invariants, and of the derived members that they may name. A database keeps it,
/// to notice when a rule changes. Spaces are left out, since they depend on the compiler's version.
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

fn option(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or(quote!(__rt::None), |value| quote!(__rt::Some(#value)))
}

fn marker((ty, member, marker): &(TypeIx, Option<Member>, SqlMarker)) -> TokenStream {
    let (variant, index) = match member {
        Some(Member::Attribute(attribute)) => (quote!(Attribute), number(attribute.0)),
        Some(Member::End(end)) => (quote!(End), number(end.0)),
        _ => (quote!(Type), number(ty.0)),
    };
    let [name, column_type] = [&marker.name, &marker.column_type].map(|it| option(it.as_ref()));
    quote! {
        __rt::replication::SqlMarker {
            on: __rt::replication::Marked::#variant(#index), name: #name, column_type: #column_type,
        }
    }
}

/// Whether a default calls anything but a constructor or a conversion, and so may read a clock.
fn calls_a_function(default: TokenStream) -> bool {
    const PLAIN: [&str; 7] = ["new", "from", "into", "default", "to_owned", "to_string", "vec"];
    let mut callee = None;
    default.into_iter().any(|token| match token {
        // In `random::<Id>()` the last word before the call is not the function's name, so any `<`
        // counts as a call.
        TokenTree::Punct(sign) => sign.as_char() == '<',
        TokenTree::Ident(word) => {
            callee = Some(word.to_string());
            false
        }
        TokenTree::Group(group) => {
            let is_plain = |it: String| it.starts_with(char::is_uppercase) || PLAIN.contains(&&*it);
            let is_call = matches!(group.delimiter(), Delimiter::Parenthesis | Delimiter::Bracket);
            is_call && !callee.take().is_none_or(is_plain) || calls_a_function(group.stream())
        }
        TokenTree::Literal(_) => false,
    })
}
