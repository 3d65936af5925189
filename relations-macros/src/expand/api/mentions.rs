//! A function that is never called, in which each use of a name stands at the place of that use.
//!
//! An editor's go-to-definition, hover and rename follow the spans in the expansion. The code for
//! an expression may repeat a name, drop it or replace it by an index, so they follow this function
//! instead.

use proc_macro2::{Span, TokenStream};
use quote::quote;

use crate::expand::common::{Context, Output, types};
use crate::model::{Declared, Derived, Meaning, Member, Signature};
use crate::multiplicity::Multiplicity;

pub fn expand(cx: &Context<'_>, output: &mut Output) {
    let uses = cx.model.mentions().into_iter().filter_map(|(meaning, span)| match meaning {
        Meaning::Type(ty) => {
            let (mut name, model) =
                (cx.model[ty].name.clone(), cx.generics().map(|_| cx.model_type()));
            name.set_span(span);
            Some(quote!(let _: #name<'_, #model>;))
        }
        Meaning::Member(member) => of_member(cx, member, span),
    });
    let generics = cx.generics();
    output.impls.extend(quote!(fn __mentions<#generics>() { #(#uses)* }));
}

fn of_member(cx: &Context<'_>, member: Member, span: Span) -> Option<TokenStream> {
    let (model, mut name) = (cx.model, cx.model.member_name(member).clone());
    name.span = span;
    let (name, derived) = (name.ident(), member.derived().map(|it| &model[it]));
    let home = if derived.is_some_and(|it| it.owner.is_none()) {
        cx.model_type()
    } else {
        // A member that clashed with an inherited one has no method.
        let owner = model.member_owner(member);
        model[owner].members.contains(&member).then(|| model.view_type(owner, &quote!('_)))?
    };
    Some(match derived.filter(|it| !it.parameters.is_empty()) {
        None => quote!(let _ = <#home>::#name;),
        Some(derived) => {
            let arguments = arguments(cx, derived);
            quote!(let _ = <#home>::#name(__rt::present(__rt::None), #arguments);)
        }
    })
}

/// Dummy arguments for a call. A method with an `impl Trait` parameter cannot be named without one.
fn arguments(cx: &Context<'_>, derived: &Derived) -> TokenStream {
    let argument = |(_, signature): &(_, Signature)| {
        let item = match &signature.ty {
            Declared::Object(ty) => cx.model.id_type(*ty),
            Declared::Value(ty) => types::borrowed(ty, &quote!()),
            Declared::Tuple(_) => quote!(()),
        };
        let ty = match signature.multiplicity {
            Multiplicity::Optional => quote!(_),
            other => types::shaped(&item, other, &quote!(__rt::Vec<#item>)),
        };
        quote!(__rt::present::<#ty>(__rt::None),)
    };
    derived.parameters.iter().map(argument).collect()
}
