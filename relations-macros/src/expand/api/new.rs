//! `NewStudent`: the values of an object that is yet to be inserted.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use crate::expand::common::{Context, Output, cells, docs, located, number, types};
use crate::expand::tables::defaults::{default_value, initial_value};
use crate::model::{Attribute, EndIx, Field, TypeIx};
use crate::multiplicity::Multiplicity;

pub fn expand(cx: &Context<'_>, ty: TypeIx, output: &mut Output) {
    if cx.model[ty].is_abstract {
        return;
    }
    let (model, id, name) = (&cx.model.name, cx.model[ty].id_name(), definition(cx, ty, output));
    let simple_ends = cx.model.simple_ends(ty);
    // Links come last, so that their cache misses overlap with those of the caller's next update.
    let (mut values, mut links) = (Vec::new(), Vec::new());
    for field in cx.model.fields(ty) {
        match field {
            Field::Attribute(attribute) => {
                let (column, name) =
                    (cx.column_groups.accessor(attribute), cx.model[attribute].name.ident());
                values.push(put(&cx.model[attribute], &column, quote!(new.#name)));
            }
            Field::End(end) if simple_ends.contains(&end) => links.push(set_forward(cx, end)),
            Field::End(end) => links.push(link(cx, end)),
        }
    }
    let last = links.pop().unwrap_or(quote!(__rt::Ok(())));
    let standalone = cx.model.insert_failure(ty).map(|failure| {
        let outcome = types::outcome(quote!(#id), failure);
        quote!(impl __rt::IsStandalone<#model> for #name { type Output = #outcome; })
    });
    // The compiler can treat the type's plan as a constant only if all of `__write` is inlined.
    output.impls.extend(quote! {
        impl __rt::New<#model> for #name {
            type Id = #id;
            const __SETS_SIMPLE_ENDS: __rt::bool = true;

            #[inline(always)]
            fn __write(new: Self, writer: &mut __rt::RowWriter<'_, #model>) -> __rt::Result<(), __rt::Error> {
                #(#values)*
                #(#links?;)*
                #last
            }
        }
        #standalone
    });
}

/// Defines the struct with its constructor, and returns its type.
pub fn definition(cx: &Context<'_>, ty: TypeIx, output: &mut Output) -> TokenStream {
    let (model, name, private) = (cx.model, cx.model[ty].new_name(), &cx.private);
    let fields: Vec<Field> = model.fields(ty).collect();
    let definitions = fields.iter().map(|&field| {
        let docs = docs::of_member(model, field.into(), "");
        let (name, ty) =
            (model.member_name(field.into()).ident(), types::field(model, field, &cx.private));
        quote_spanned!(name.span()=> #docs pub #name: #ty)
    });
    // In a model type, only ids make it depend on the model.
    let generics =
        cx.generics().filter(|_| fields.iter().any(|field| matches!(field, Field::End(_))));
    let argument = generics.as_ref().map(|_| cx.model_type());
    let debug = model.derives.debug.as_ref().map(|_| quote!(#private::fmt::Debug,));
    let clone = model.derives.clone.as_ref().map(|_| quote!(#private::Clone,));
    let (docs, visibility) = (
        format!(" The values of a new [`{}`], to pass to `insert`.", model[ty].name),
        cx.visibility(&name),
    );
    output.types.extend(quote_spanned! {located(&name)=>
        #[doc = #docs]
        #[derive(#debug #clone)]
        #[allow(clippy::pub_underscore_fields)]
        #visibility struct #name<#generics> { #(#definitions,)* }
    });

    let constructor = constructor(cx, &fields);
    let head = quote!(impl<#generics> #name<#argument>);
    // A model type's defaults are the user's own code, and stand in the constructor.
    if model.is_model_type && model.attributes.iter().any(|it| it.default.is_some()) {
        output.impls.extend(quote!(#head { #constructor }));
    } else {
        output.public.add(&head, constructor);
    }
    if !fields.iter().any(|&field| model.is_argument(field)) {
        output.impls.extend(quote! {
            impl<#generics> __rt::Default for #name<#argument> {
                fn default() -> Self {
                    Self::new()
                }
            }
        });
    }
    quote!(#name<#argument>)
}

fn constructor(cx: &Context<'_>, fields: &[Field]) -> TokenStream {
    let mut parameters = Vec::new();
    let mut initialisers = Vec::new();
    for &field in fields {
        let name = cx.model.member_name(field.into());
        let value = match field {
            _ if cx.model.is_argument(field) => {
                let parameter = name.parameter();
                let (ty, value) = types::parameter(cx.model, field, &parameter);
                parameters.push(quote!(#parameter: #ty));
                value
            }
            Field::Attribute(attribute) if cx.model.is_model_type => {
                initial_value(&cx.model[attribute])
            }
            Field::Attribute(attribute) => default_value(cx, attribute),
            Field::End(_) => quote!(__rt::None),
        };
        let name = name.ident();
        initialisers.push(quote!(#name: #value));
    }
    quote! {
        /// Takes the required fields. The others start empty, or at their `#[default]`.
        #[inline]
        #[must_use]
        pub fn new(#(#parameters),*) -> Self {
            Self { #(#initialisers),* }
        }
    }
}

/// Writes a field's value to the `writer`. `column` is the function that leads to its column.
pub fn put(attribute: &Attribute, column: &TokenStream, value: TokenStream) -> TokenStream {
    let (owner, cell) = (number(attribute.owner.0), cells::into_cell(attribute, value));
    quote!(writer.put(#owner, #column, #cell);)
}

fn set_forward(cx: &Context<'_>, end: EndIx) -> TokenStream {
    let name = cx.model[end].name.ident();
    let is_required = cx.model[end].bounds.is_required();
    let target = if is_required { quote!(__rt::Some(new.#name)) } else { quote!(new.#name) };
    let end = number(end.0);
    quote!(writer.set_forward(#end, #target))
}

fn link(cx: &Context<'_>, end: EndIx) -> TokenStream {
    let name = cx.model[end].name.ident();
    let is_one = cx.model[end].bounds.multiplicity() == Multiplicity::One;
    let (end, targets) =
        (number(end.0), if is_one { quote!([new.#name]) } else { quote!(new.#name) });
    quote!(writer.link(#end, #targets))
}
