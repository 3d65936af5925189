//! For each type of a model type: `NodeId<G>`, `Node<'m, G>`, `NodeMut<'m, G, M>` and `NewNode`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::members;
use crate::expand::api::{editor, new, peek, view};
use crate::expand::common::trait_items::hidden;
use crate::expand::common::{Context, Output, documented, located, types};
use crate::model::TypeIx;

/// Returns the items that the trait needs for this type.
pub fn expand(cx: &Context<'_>, ty: TypeIx, output: &mut Output) -> TokenStream {
    id(cx, ty, output);
    view_and_editor(cx, ty, output);
    peek::expand(cx, ty, output);
    let (id, complete) = (cx.model[ty].id_name(), hidden("complete", ty.0));
    let docs = format!(" The model's own id for a [`{}`].", cx.model[ty].name);
    let mut items = quote!(#[doc = #docs] type #id: __rt::Id<Model = Self>;);
    if !cx.model[ty].is_abstract {
        new_object(cx, ty, output);
        items.extend(quote! {
            #[doc(hidden)]
            fn #complete(writer: &mut __rt::RowWriter<'_, Self>) -> __rt::Result<(), __rt::Error>;
        });
    }
    let own = cx.model[ty].members.iter().filter(|&&member| cx.model.member_owner(member) == ty);
    items.extend(own.map(|&member| members::trait_item(cx, member)));
    items
}

fn id(cx: &Context<'_>, ty: TypeIx, output: &mut Output) {
    let (bound, [g, mode, own]) =
        (&cx.model.name, ["G", "M", "I"].map(|name| cx.model.generic(name)));
    let (view, id, editor) =
        (&cx.model[ty].name, cx.model[ty].id_name(), cx.model[ty].editor_name());
    let docs = format!(" The id of a [`{view}`]. The model's own id converts into it with `From`.");
    let visibility = cx.visibility(view);
    output.types.extend(quote_spanned! {located(view)=>
        #[doc = #docs]
        #visibility struct #id<#g: #bound> { __own: <#g as #bound>::#id }
    });
    let ancestors = cx.model[ty].ancestors.iter().map(|&ancestor| cx.model[ancestor].id_name());
    let peek = peek::id_items(cx, ty);
    output.impls.extend(quote! {
        __rt::id_of_model_type!(#id, #g, #bound);

        impl<#g: #bound> #id<#g> {
            /// The model's own id for the same object.
            #[inline]
            #[must_use]
            pub fn into_inner(self) -> <#g as #bound>::#id {
                self.__own
            }
        }

        impl<#g: #bound<#id = #own>, #own: __rt::Id<Model = #g, __Origin = __rt::OfModel>> __rt::From<#own> for #id<#g> {
            #[inline]
            fn from(__own: #own) -> Self {
                Self { __own }
            }
        }

        #(impl<#g: #bound> __rt::From<#id<#g>> for #ancestors<#g> {
            #[inline]
            fn from(id: #id<#g>) -> Self {
                <Self as __rt::Id>::__from_raw(__rt::Id::__raw(id))
            }
        })*

        impl<#g: #bound> __rt::Id for #id<#g> {
            type Model = #g;
            type View<'m> = #view<'m, #g>;
            type Mut<'m, #mode> = #editor<'m, #g, #mode>;

            type __Origin = __rt::OfModelType;
            const __TYPE: __rt::TypeIx = <<#g as #bound>::#id as __rt::Id>::__TYPE;
            #peek

            #[inline]
            fn __from_raw(raw: __rt::RawId) -> Self {
                Self { __own: __rt::Id::__from_raw(raw) }
            }
            #[inline]
            fn __raw(id: Self) -> __rt::RawId {
                __rt::Id::__raw(id.__own)
            }
            #[inline]
            fn __view(__model: &#g, __row: __rt::Row) -> #view<'_, #g> {
                #view { __model, __row }
            }
            #[inline]
            fn __editor<__Mode>(__editor: __rt::Editor<'_, #g, __Mode>) -> #editor<'_, #g, __Mode> {
                #editor { __editor }
            }
        }
    });
}

fn view_and_editor(cx: &Context<'_>, ty: TypeIx, output: &mut Output) {
    let (bound, [g, m], private) =
        (&cx.model.name, ["G", "M"].map(|name| cx.model.generic(name)), &cx.private);
    let (view, id, editor) = (&cx.model[ty].name, cx.model.id_type(ty), cx.model[ty].editor_name());
    let view_docs = documented(
        &cx.model[ty].docs,
        &format!("A view of one `{view}` in any model that has the type `{bound}`."),
    );
    let editor_docs =
        format!(" Changes one [`{view}`]. Any update can break a rule of the model's own.");
    let visibility = cx.visibility(view);
    output.types.extend(quote_spanned! {located(view)=>
        #view_docs
        #visibility struct #view<'m, #g> { __model: &'m #g, __row: #private::Row }

        #[doc = #editor_docs]
        #visibility struct #editor<'m, #g, #m = #private::Direct> { __editor: #private::Editor<'m, #g, #m> }
    });

    let readers = cx.model[ty].members.iter().map(|&member| members::reader(cx, ty, member));
    let writers = cx.model[ty].members.iter().filter_map(|&member| members::writer(cx, member));
    let (id_method, traits) = (view::id_method(cx, ty), view::traits(cx, ty));
    let editor_debug = editor::debug(cx, ty);
    let concrete = (!cx.model[ty].is_abstract)
        .then(|| quote!(impl<#g: #bound> __rt::IsConcrete for #view<'_, #g> {}));
    let wider = cx.model[ty]
        .ancestors
        .iter()
        .map(|&ancestor| (&cx.model[ancestor].name, cx.model.id_type(ancestor)));
    let (wider, wider_ids): (Vec<_>, Vec<_>) = wider.unzip();
    output.public.add(&quote!(impl<'m, #g: #bound> #view<'m, #g>), quote!(#id_method #(#readers)*));
    output.public.add(&quote!(impl<#g: #bound, #m> #editor<'_, #g, #m>), writers.collect());
    output.impls.extend(quote! {
        #traits
        #editor_debug
        #concrete

        impl<#g> __rt::Clone for #view<'_, #g> {
            fn clone(&self) -> Self {
                *self
            }
        }
        impl<#g> __rt::Copy for #view<'_, #g> {}

        #(impl<'m, #g: #bound> __rt::From<#view<'m, #g>> for #wider<'m, #g> {
            #[inline]
            fn from(view: #view<'m, #g>) -> Self {
                let __row = __rt::row_in::<#id>(view.__model, view.__row, <#wider_ids as __rt::Id>::__TYPE);
                Self { __model: view.__model, __row }
            }
        })*
    });
}

fn new_object(cx: &Context<'_>, ty: TypeIx, output: &mut Output) {
    let (bound, g, id) = (&cx.model.name, cx.model.generic("G"), cx.model.id_type(ty));
    let (new_type, complete) = (new::definition(cx, ty, output), hidden("complete", ty.0));
    let writes = cx.model.fields(ty).map(|field| members::initialiser(cx, field));
    let standalone = cx.model.insert_failure(ty).map(|_| {
        let outcome = types::outcome(id.clone(), crate::model::Failure::Rule);
        quote!(impl<#g: #bound> __rt::IsStandalone<#g> for #new_type { type Output = #outcome; })
    });
    output.impls.extend(quote! {
        impl<#g: #bound> __rt::New<#g> for #new_type {
            type Id = #id;

            fn __write(new: Self, writer: &mut __rt::RowWriter<'_, #g>) -> __rt::Result<(), __rt::Error> {
                #(#writes)*
                #g::#complete(writer)
            }
        }
        #standalone
    });
}
