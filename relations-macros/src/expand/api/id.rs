//! `StudentId`, and its impl of `Id`, which ties all the generated types of one entity together.

use quote::{quote, quote_spanned};

use super::peek;
use crate::expand::common::{Context, Output, located, number};
use crate::model::TypeIx;

pub fn expand(cx: &Context<'_>, ty: TypeIx, output: &mut Output) {
    let (model, private, visibility) =
        (&cx.model.name, &cx.private, cx.visibility(&cx.model[ty].name));
    let (view, id, editor) =
        (&cx.model[ty].name, cx.model[ty].id_name(), cx.model[ty].editor_name());
    let docs = format!(" The id of a [`{view}`].");
    output.types.extend(quote_spanned! {located(view)=>
        #[doc = #docs]
        #[derive(#private::Clone, #private::Copy, #private::PartialEq, #private::Eq)]
        #[derive(#private::PartialOrd, #private::Ord, #private::Hash)]
        #visibility struct #id { __raw: #private::RawId }
    });

    let (index, peek, mode) = (number(ty.0), peek::id_items(cx, ty), cx.model.generic("M"));
    output.impls.extend(quote! {
        impl __rt::Id for #id {
            type Model = #model;
            type View<'m> = #view<'m>;
            type Mut<'m, #mode> = #editor<'m, #mode>;

            type __Origin = __rt::OfModel;
            const __TYPE: __rt::TypeIx = #index;
            #peek
            #[inline]
            fn __from_raw(__raw: __rt::RawId) -> Self {
                Self { __raw }
            }
            #[inline]
            fn __raw(id: Self) -> __rt::RawId {
                id.__raw
            }
            #[inline]
            fn __view(__model: &#model, __row: __rt::Row) -> #view<'_> {
                #view { __model, __row }
            }
            #[inline]
            fn __editor<__Mode>(__editor: __rt::Editor<'_, #model, __Mode>) -> #editor<'_, __Mode> {
                #editor { __editor }
            }
        }

        impl __rt::fmt::Debug for #id {
            fn fmt(&self, f: &mut __rt::fmt::Formatter<'_>) -> __rt::fmt::Result {
                __rt::fmt::Debug::fmt(&__rt::into::<__rt::ObjectId>(*self), f)
            }
        }
    });
}
