//! `StudentMut<'m, M>`: one method for each member that can be written.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use crate::expand::common::{Context, Output, cells, located, number, types};
use crate::model::{AttributeIx, EndIx, EndKind, Failure, Field, Member, TypeIx};
use crate::multiplicity::Multiplicity;

pub fn expand(cx: &Context<'_>, ty: TypeIx, output: &mut Output) {
    let (model, private, visibility) =
        (&cx.model.name, &cx.private, cx.visibility(&cx.model[ty].name));
    let (name, mode) = (cx.model[ty].editor_name(), cx.model.generic("M"));
    let docs = format!(
        " Changes one [`{}`]. `{mode}` is `Direct`, or `InTx` in a transaction.",
        cx.model[ty].name
    );
    output.types.extend(quote_spanned! {located(&name)=>
        #[doc = #docs]
        #visibility struct #name<'m, #mode = #private::Direct> {
            __editor: #private::Editor<'m, #model, #mode>,
        }
    });

    let methods = cx.model[ty].members.iter().filter_map(|&member| match member {
        Member::Attribute(attribute) if cx.model[attribute].is_serial => None,
        Member::Attribute(attribute) => Some(attribute_setter(cx, attribute)),
        Member::End(end) if cx.model[end].is_ordered => Some(order_editor(cx, end)),
        Member::End(end) if cx.model[end].kind == EndKind::RoleInverse => None,
        Member::End(end) if cx.model[end].bounds.is_many() => Some(end_editor(cx, end)),
        Member::End(end) => Some(end_setter(cx, end)),
        Member::Shortcut(_) | Member::Derived(_) => None,
    });
    let updaters = cx.model[ty].members.iter().filter_map(|&member| match member {
        Member::Attribute(attribute) if cx.model[attribute].is_in_place => {
            Some(updater(cx, attribute))
        }
        _ => None,
    });
    let debug = debug(cx, ty);
    output.public.add(&quote!(impl<#mode> #name<'_, #mode>), quote!(#(#methods)* #(#updaters)*));
    output.impls.extend(debug);
    let (view, id) = (&cx.model[ty].name, cx.model[ty].id_name());
    output.impls.extend(quote_spanned! {located(&name)=>
        impl __rt::OutsideTransaction for #name<'_> {}

        impl<#mode> #name<'_, #mode> where Self: __rt::OutsideTransaction {
            /// The object as it is now, as in `editor.set_x(editor.view().x() + 1)`.
            #[inline]
            #[must_use]
            pub fn view(&self) -> #view<'_> {
                self.__editor.view::<#id>()
            }
        }
    });
}

pub fn debug(cx: &Context<'_>, ty: TypeIx) -> TokenStream {
    let (generics, id, name) = (cx.generics(), cx.model.id_type(ty), cx.model[ty].editor_name());
    let mode = cx.model.generic("M");
    let (text, model) =
        (name.to_string(), cx.model.is_model_type.then(|| cx.model_type()).into_iter());
    quote! {
        impl<#generics #mode> __rt::fmt::Debug for #name<'_, #(#model,)* #mode> {
            fn fmt(&self, f: &mut __rt::fmt::Formatter<'_>) -> __rt::fmt::Result {
                f.debug_tuple(#text).field(&self.__editor.id::<#id>()).finish()
            }
        }
    }
}

fn setter(
    cx: &Context<'_>,
    field: Field,
    failure: Failure,
    body: impl FnOnce(TokenStream) -> TokenStream,
) -> TokenStream {
    let (name, parameter) =
        (cx.model.member_name(field.into()).setter(), Ident::new("value", Span::call_site()));
    let (ty, value) = types::parameter(cx.model, field, &parameter);
    let (outcome, body) = (types::outcome(quote!(()), failure), body(value));
    let errors = match (failure, field) {
        (Failure::Never, _) => "",
        (Failure::StaleId, _) => "\n\n # Errors\n The id is stale.",
        (Failure::Rule, Field::End(_)) => {
            "\n\n # Errors\n The id is stale, or a rule would be broken."
        }
        (Failure::Rule, Field::Attribute(_)) => "\n\n # Errors\n A rule would be broken.",
    };
    let docs = format!(" Sets `{}`.{errors}", cx.model.declaration(field.into()));
    quote! {
        #[doc = #docs]
        #[inline]
        pub fn #name(&mut self, #parameter: #ty) -> #outcome {
            #body
        }
    }
}

fn attribute_setter(cx: &Context<'_>, attribute: AttributeIx) -> TokenStream {
    let failure = cx.model.set_failure(attribute);
    setter(cx, Field::Attribute(attribute), failure, |value| {
        let (index, column) = (number(attribute.0), cx.column_groups.accessor(attribute));
        let cell = cells::into_cell(&cx.model[attribute], value);
        let arguments = quote!(__rt::KnownAttribute::<#index>, #column, #cell);
        if failure == Failure::Never
            && cx.model.keys_with(Member::Attribute(attribute)).next().is_none()
        {
            quote!(self.__editor.set(#arguments))
        } else {
            quote!(__rt::narrow::<(), _>(self.__editor.set_checked(#arguments)))
        }
    })
}

fn updater(cx: &Context<'_>, index: AttributeIx) -> TokenStream {
    let (attribute, failure, t) =
        (&cx.model[index], cx.model.update_failure(index), cx.model.generic("T"));
    let value = types::owned(&attribute.ty, &quote!(__rt));
    let contents = match attribute.bounds.multiplicity() {
        Multiplicity::One => value.clone(),
        _ => cells::cell_type(attribute, &quote!(__rt)),
    };
    let (name, outcome) = (attribute.name.updater(), types::outcome(quote!(#t), failure));
    let errors =
        if failure == Failure::Never { "" } else { "\n\n # Errors\n A rule would be broken." };
    let docs = format!(
        " Changes `{}` in place, and returns what `change` does. The old value is cloned only if a \
         rollback or the history may need it.{errors}",
        cx.model.declaration(Member::Attribute(index))
    );
    let (column, index) = (cx.column_groups.accessor(index), number(index.0));
    quote! {
        #[doc = #docs]
        #[inline]
        pub fn #name<#t>(&mut self, change: impl __rt::FnOnce(&mut #contents) -> #t) -> #outcome {
            __rt::narrow::<#t, _>(self.__editor.update::<#value, _, #t>(__rt::KnownAttribute::<#index>, #column, change))
        }
    }
}

fn order_editor(cx: &Context<'_>, end: EndIx) -> TokenStream {
    let (name, id) = (cx.model[end].name.end_editor(), cx.model[cx.model.target(end)].id_name());
    let mode = cx.model.generic("M");
    let (docs, index) =
        (format!(" Reorders `{}`.", cx.model.declaration(Member::End(end))), number(end.0));
    quote! {
        #[doc = #docs]
        #[inline]
        pub fn #name(&mut self) -> __rt::OrderMut<'_, #id, #mode> {
            self.__editor.order_mut(__rt::KnownEnd::<#index>)
        }
    }
}

fn end_setter(cx: &Context<'_>, end: EndIx) -> TokenStream {
    setter(cx, Field::End(end), cx.model.link_failure(end), |value| {
        let id =
            if cx.model[end].bounds.is_required() { quote!(__rt::Some(#value)) } else { value };
        let end = number(end.0);
        quote!(__rt::narrow::<(), _>(self.__editor.set_end(__rt::KnownEnd::<#end>, #id)))
    })
}

fn end_editor(cx: &Context<'_>, end: EndIx) -> TokenStream {
    let model = cx.model;
    let name = model[end].name.end_editor();
    let failures = [model.link_failure(end), model.unlink_failure(end)];
    let (index, returns) = (number(end.0), types::end_editor(model, end, failures));
    let docs = format!(" Edits `{}`.", model.declaration(Member::End(end)));
    quote! {
        #[doc = #docs]
        #[inline]
        pub fn #name(&mut self) -> #returns {
            self.__editor.end_mut(__rt::KnownEnd::<#index>)
        }
    }
}
