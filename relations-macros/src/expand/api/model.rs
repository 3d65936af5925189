//! The model's own struct and methods.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::{copying, history, indexes, peek, transaction};
use crate::expand::common::{Context, Output, documented, located};
use crate::expand::derived::cached;
use crate::expand::tables::{columns, schema};
use crate::incremental::Planned;

/// Defines the model's struct, its methods, and the static schema.
pub fn expand(cx: &Context<'_>, planned: &Planned, output: &mut Output) {
    let (model, private) = (cx.model, &cx.private);
    let (name, visibility, columns) =
        (&model.name, cx.visibility(&cx.model.name), columns::struct_name(model));
    let docs = documented(
        &model.docs,
        "A model: it holds objects and keeps their links and multiplicities whole.",
    );
    output.types.extend(quote_spanned! {located(name)=>
        #docs
        #visibility struct #name { __store: #private::Store<#columns> }
    });

    let (schema, methods) = (schema::expression(cx, planned), methods(cx));
    let verifications = [cached::verification(cx, planned), indexes::verification(cx)];
    let history = history::methods(cx);
    let invariants = cached::invariants(cx, &planned.dependencies);
    let versions = cached::versions(cx, &planned.dependencies);
    let (copying, peek) =
        (copying::methods(cx, &quote!(Self), &quote!(self)), peek::method(cx, &quote!(Self)));
    let methods = quote! {
        /// The model's types and members, and its class diagram.
        pub const SCHEMA: __rt::Schema = __rt::reflect(&__SCHEMA);

        /// An empty model.
        #[must_use]
        pub fn new() -> Self {
            __rt::Model::__with_columns(__rt::Default::default())
        }

        /// Gives back the memory that removals and growth have left unused, in time about
        /// linear in the model. Ids and orders stay, and so do the places of removed objects
        /// that are not the last of their type.
        pub fn shrink_to_fit(&mut self) {
            __rt::AnyStore::shrink_to_fit(&mut self.__store);
        }

        /// A diagram of all objects and their links, in the language of Mermaid.
        #[must_use]
        pub fn to_mermaid(&self) -> __rt::String {
            __rt::AnyStore::to_mermaid(&self.__store)
        }

        /// A diagram of all objects and their links, in the DOT language of Graphviz.
        #[must_use]
        pub fn to_dot(&self) -> __rt::String {
            __rt::AnyStore::to_dot(&self.__store)
        }

        #methods
        #peek
        #copying
        #history
    };
    output.public.add(&quote!(impl #name), methods);
    output.impls.extend(quote! {
        impl __rt::Default for #name {
            fn default() -> Self {
                Self::new()
            }
        }

        impl __rt::Model for #name {
            type Columns = #columns;

            const __SCHEMA: &'static __rt::RawSchema = &__SCHEMA;

            fn __with_columns(columns: #columns) -> Self {
                Self { __store: __rt::Store::new(&__SCHEMA, columns) }
            }
            #[inline]
            fn store(&self) -> &__rt::Store<#columns> {
                &self.__store
            }
            #[inline]
            fn store_mut(&mut self) -> &mut __rt::Store<#columns> {
                &mut self.__store
            }
            fn __verify_caches(&self) -> __rt::Result<(), __rt::Error> {
                #(#verifications)*
                __rt::Ok(())
            }
            #invariants
            #versions
        }

        static __SCHEMA: __rt::RawSchema = #schema;
    });
    if model.derives.clone.is_some() {
        output.impls.extend(quote! {
            impl __rt::Clone for #name {
                fn clone(&self) -> Self {
                    let mut __clone = Self { __store: __rt::Clone::clone(&self.__store) };
                    __rt::check_restored(&mut __clone);
                    __clone
                }
            }
        });
    }
    if model.derives.debug.is_some() {
        output.impls.extend(quote! {
            impl __rt::fmt::Debug for #name {
                fn fmt(&self, f: &mut __rt::fmt::Formatter<'_>) -> __rt::fmt::Result {
                    __rt::debug_model(self, f)
                }
            }
        });
    }
}

/// The methods that a model and a model type have alike.
pub fn methods(cx: &Context<'_>) -> TokenStream {
    let [i, n, v] = ["I", "N", "V"].map(|name| cx.model.generic(name));
    let visibility =
        (!cx.model.is_model_type).then(|| quote_spanned!(located(&cx.model.name)=> pub));
    let shared = transaction::shared_methods(
        cx,
        &quote!(Self),
        &visibility,
        &quote!(self),
        &quote!(__rt::Direct),
    );
    quote_spanned! {located(&cx.model.name)=>
        /// Adds an object, in amortised constant time for each of its values and links.
        ///
        /// Returns the id itself if nothing can go wrong, `Result<_, StaleId>` if only an id in
        /// `new` can be stale, and `Result<_, Error>` if a rule can be broken.
        #[inline]
        #visibility fn insert<#n: __rt::Standalone<Self>>(&mut self, new: #n) -> #n::Output {
            __rt::narrow::<#n::Id, _>(__rt::insert(self, new))
        }

        /// The view of an object, or `None` if the id is stale. Constant time.
        #[inline]
        #[must_use]
        #visibility fn get<#i: __rt::Id<Model = Self>>(&self, id: #i) -> __rt::Option<#i::View<'_>> {
            __rt::get(self, id)
        }

        /// The view of an object. Constant time.
        ///
        /// # Panics
        /// If the id is stale. [`get`](Self::get) returns an `Option` instead.
        #[inline]
        #[must_use]
        #[track_caller]
        #visibility fn view<#i: __rt::Id<Model = Self>>(&self, id: #i) -> #i::View<'_> {
            __rt::view(self, id)
        }

        /// The views of all objects of a type and its subtypes, as in `db.all::<Student>()`.
        #[inline]
        #visibility fn all<#v>(&self) -> __rt::All<'_, #v::Id>
        where
            #v: __rt::View,
            #v::Id: __rt::Id<Model = Self>,
        {
            __rt::all(self)
        }

        /// Verifies every rule from scratch, in time linear in the model, and evaluates each
        /// cached value afresh.
        ///
        /// # Errors
        /// Only if a key has changed behind a shared reference, a cached member's Rust code reads
        /// something outside the model, or the library has a bug.
        #visibility fn check(&self) -> __rt::Result<(), __rt::Error> {
            __rt::check(self)
        }

        /// The state of the last commit. It changes with every committed change, and is equal again
        /// exactly when an undo or a redo returns to that state. It needs no history, and a clone
        /// starts with that of its original.
        #[must_use]
        #visibility fn revision(&self) -> __rt::Revision {
            __rt::revision(self)
        }

        /// Joins the last two steps that can be undone, and returns whether there were two.
        ///
        /// The step keeps about as much as its net effect takes, however many went into it. Takes
        /// time linear in the later of the two, amortised.
        #visibility fn merge_undo(&mut self) -> __rt::bool {
            __rt::merge_undo(self)
        }

        #shared
    }
}
