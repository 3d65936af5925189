//! Conversions to supertypes, `kind()` with its enum, and `owner()`.

use quote::{quote, quote_spanned};

use crate::expand::common::casts::{row_in, upcast_name};
use crate::expand::common::{Context, Output, located, number};
use crate::model::TypeIx;

pub fn expand(cx: &Context<'_>, ty: TypeIx, output: &mut Output) {
    let (view, id) = (&cx.model[ty].name, cx.model[ty].id_name());
    for &ancestor in &cx.model[ty].ancestors {
        let (wider, wider_id) = (&cx.model[ancestor].name, cx.model[ancestor].id_name());
        let row = row_in(cx, &quote!(self.__model), &quote!(self.__row), ty, ancestor);
        let upcast = upcast_name(ancestor);
        output.impls.extend(quote! {
            impl<'m> #view<'m> {
                #[inline]
                fn #upcast(self) -> #wider<'m> {
                    #wider { __model: self.__model, __row: #row }
                }
            }
            impl __rt::From<#id> for #wider_id {
                #[inline]
                fn from(id: #id) -> Self {
                    Self { __raw: id.__raw }
                }
            }

            impl<'m> __rt::From<#view<'m>> for #wider<'m> {
                #[inline]
                fn from(view: #view<'m>) -> Self {
                    view.#upcast()
                }
            }

            impl __rt::From<#view<'_>> for #wider_id {
                #[inline]
                fn from(view: #view<'_>) -> Self {
                    Self { __raw: __rt::id_at::<#id>(view.__model, view.__row).__raw }
                }
            }
        });
    }
    if !cx.model[ty].is_abstract {
        output.impls.extend(quote!(impl __rt::IsConcrete for #view<'_> {}));
    }
    if cx.model[ty].has_subtypes {
        downcasts(cx, ty, output);
    }
    if cx.model[ty].has_kind {
        kind(cx, ty, output);
    }
    if cx.model.member_named(ty, "owner").is_none() && cx.model.owner_ends(ty).next().is_some() {
        let methods = quote! {
            /// The object that owns this one, through whichever `#[owns]` end. Constant time.
            #[must_use]
            pub fn owner(self) -> __rt::Option<__rt::ObjectId> {
                __rt::owner::<#id>(self.__model, self.__row)
            }
        };
        output.public.add(&quote!(impl #view<'_>), methods);
    }
}

fn downcasts(cx: &Context<'_>, ty: TypeIx, output: &mut Output) {
    let (model, view, id) = (&cx.model.name, &cx.model[ty].name, cx.model[ty].id_name());
    let [i, v] = ["I", "V"].map(|name| cx.model.generic(name));
    let methods = quote! {
        /// The same id as that of a subtype, if the object has that type. Constant time.
        #[must_use]
        pub fn downcast<#i: __rt::Id<Model = #model>>(self) -> __rt::Option<#i> {
            __rt::into::<__rt::ObjectId>(self).downcast()
        }
    };
    output.public.add(&quote!(impl #id), methods);

    if cx.model.member_named(ty, "downcast").is_none() {
        let methods = quote! {
            /// The same object as a subtype, if it has that type. Constant time.
            #[must_use]
            pub fn downcast<#v>(self) -> __rt::Option<#v>
            where
                #v: __rt::View,
                #v::Id: __rt::Id<Model = #model, View<'m> = #v>,
            {
                __rt::cast::<#id, #v::Id>(self.__model, self.__row)
            }
        };
        output.public.add(&quote!(impl<'m> #view<'m>), methods);
    }
}

fn kind(cx: &Context<'_>, ty: TypeIx, output: &mut Output) {
    let (view, id, name, private) =
        (&cx.model[ty].name, cx.model[ty].id_name(), cx.model[ty].kind_name(), &cx.private);
    let concrete = &cx.model[ty].concrete;
    let views: Vec<_> = concrete.iter().map(|&ty| &cx.model[ty].name).collect();
    let variant_docs = views.iter().map(|view| format!(" A [`{view}`], and of no subtype."));
    let uninhabited = views.is_empty().then(
        || quote!(#[doc(hidden)] __None(#private::Infallible, #private::PhantomData<&'m ()>)),
    );
    let (docs, visibility) =
        (format!(" A [`{view}`] as the type that it was inserted with."), cx.visibility(view));
    output.types.extend(quote_spanned! {located(view)=>
        #[doc = #docs]
        #[derive(#private::Clone, #private::Copy, #private::fmt::Debug)]
        #[derive(#private::PartialEq, #private::Eq, #private::Hash)]
        #[allow(clippy::enum_variant_names)]
        #visibility enum #name<'m> { #(#[doc = #variant_docs] #views(#views<'m>),)* #uninhabited }
    });

    if cx.model.member_named(ty, "kind").is_none() {
        output.impls.extend(quote! {
            impl<'m> #view<'m> {
                /// The object as the type that it was inserted with. Constant time.
                #[inline]
                #[must_use]
                pub fn kind(self) -> #name<'m> {
                    __rt::From::from(self)
                }
            }
        });
    }
    let indexes = concrete.iter().map(|ty| number(ty.0));
    output.impls.extend(quote! {
        impl<'m> __rt::From<#view<'m>> for #name<'m> {
            fn from(view: #view<'m>) -> Self {
                match __rt::whole::<#id>(view.__model, view.__row) {
                    #((#indexes, __row) => Self::#views(#views { __model: view.__model, __row }),)*
                    _ => __rt::present(__rt::None),
                }
            }
        }
    });
}
