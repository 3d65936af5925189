//! The transaction, and the methods that it has in common with the model.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};

use super::{copying, peek};
use crate::expand::common::{Context, Output, located};

pub fn expand(cx: &Context<'_>, output: &mut Output) {
    let (declared, name, private) = (&cx.model.name, cx.model.transaction_name(), &cx.private);
    let (generics, model, visibility) = (cx.generics(), cx.model_type(), cx.visibility(declared));
    let docs = format!(
        " An open transaction on a `{declared}`. It has no views, because bounds may be broken until \
         it commits."
    );
    output.types.extend(quote_spanned! {located(declared)=>
        #[doc = #docs]
        #visibility struct #name<'t, #generics> { __model: #private::Unchecked<'t, #model> }
    });

    let ([i, n, t, v], transaction) =
        (["I", "N", "T", "V"].map(|name| cx.model.generic(name)), cx.transaction_type(&model));
    let text = name.to_string();
    let this = quote!(__rt::Unchecked::model_mut(&mut self.__model));
    let shared = shared_methods(cx, &model, &quote!(pub), &this, &quote!(__rt::InTx));
    let (peek, copying) = (peek::method(cx, &model), copying::methods(cx, &model, &this));
    let methods = quote_spanned! {located(declared)=>
        /// Adds an object. Its bounds are checked when the outermost transaction commits.
        ///
        /// # Errors
        /// An id in `new` is stale, or a key is taken.
        #[inline]
        pub fn insert<#n: __rt::New<#model>>(&mut self, new: #n) -> __rt::Result<#n::Id, __rt::Error> {
            __rt::insert(#this, new)
        }

        /// An id that can be linked to now, and must be given to
        /// [`insert_at`](Self::insert_at) before the transaction commits.
        #[must_use]
        pub fn reserve<#v>(&mut self) -> #v::Id
        where
            #v: __rt::Concrete,
            #v::Id: __rt::Id<Model = #model>,
        {
            __rt::reserve(#this)
        }

        /// Adds an object under a reserved id, and returns that id.
        ///
        /// # Errors
        /// As for [`insert`](Self::insert), or `id` is not reserved.
        pub fn insert_at<#n: __rt::New<#model>>(&mut self, id: #n::Id, new: #n) -> __rt::Result<#n::Id, __rt::Error> {
            __rt::insert_at(#this, id, new)
        }

        /// The model with the changes so far. It checks the rules that the changes since the last
        /// call can reach, which [`peek`](Self::peek) does not.
        ///
        /// # Errors
        /// A rule is broken just now, or a reserved id is unfilled.
        pub fn read(&self) -> __rt::Result<&#model, __rt::Error> {
            __rt::read(__rt::Unchecked::model(&self.__model))
        }

        #[doc(hidden)]
        pub fn view<#i: __rt::ViewInTransaction>(&self, _: #i) -> #i::View<'_> {
            __rt::unreachable!()
        }

        /// A nested transaction whose `#[unique]` keys are checked when it ends, or when the
        /// outermost of several does, so that two objects can swap their keys. While two share one,
        /// [`read`](Self::read) fails and a look-up gives either.
        ///
        /// # Errors
        /// The error of `update`, or two objects share a key at its end. Then all of it is undone.
        pub fn defer_keys<#t>(
            &mut self,
            update: impl __rt::FnOnce(&mut Self) -> __rt::Result<#t, __rt::Error>,
        ) -> __rt::Result<#t, __rt::Error> {
            __rt::defer_keys(self, |__tx| __rt::Unchecked::model_mut(&mut __tx.__model), update)
        }

        #peek
        #shared
        #copying
    };
    output.public.add(&quote!(impl<#generics> #transaction), methods);
    output.impls.extend(quote_spanned! {located(declared)=>
        impl<#generics> __rt::Peeking<#model> for #transaction {
            #[inline]
            fn __model(this: &Self, _: __rt::Permit) -> &#model {
                __rt::Unchecked::model(&this.__model)
            }
        }

        impl<#generics> __rt::fmt::Debug for #transaction {
            fn fmt(&self, f: &mut __rt::fmt::Formatter<'_>) -> __rt::fmt::Result {
                f.debug_struct(#text).finish_non_exhaustive()
            }
        }
    });
}

/// The updates that a model, a model type and a transaction all have. `model` is the model's type,
/// and `this` a mutable reference to it. `mode` is `Direct` or `InTx`.
pub fn shared_methods(
    cx: &Context<'_>,
    model: &TokenStream,
    visibility: &impl ToTokens,
    this: &TokenStream,
    mode: &TokenStream,
) -> TokenStream {
    let (transaction, transaction_type) = (cx.model.transaction_name(), cx.transaction_type(model));
    let [i, n, t, e] = ["I", "N", "T", "E"].map(|name| cx.model.generic(name));
    // The closure of `transaction` is generic over the transaction's lifetime, so the user cannot
    // swap the transactions of two models.
    quote_spanned! {located(&cx.model.name)=>
        /// The editor of an object. Constant time.
        ///
        /// # Errors
        /// The id is stale.
        #[inline]
        #visibility fn edit<#i: __rt::Id<Model = #model>>(
            &mut self,
            id: #i,
        ) -> __rt::Result<#i::Mut<'_, #mode>, __rt::StaleId> {
            __rt::edit(#this, id)
        }

        /// Removes an object with the relation instances it plays in, what it owns and whatever
        /// cascades, and unlinks the rest.
        ///
        /// Takes time linear in what goes and its links.
        ///
        /// # Errors
        /// The id is stale, a link restricts the removal, or, outside a transaction, a survivor
        /// would fall below a bound or break an invariant.
        #[inline]
        #visibility fn remove<#i: __rt::Id<Model = #model>>(
            &mut self,
            id: #i,
        ) -> __rt::Result<__rt::Removed, __rt::Error> {
            __rt::remove(#this, id)
        }

        /// Adds objects as a loop in a transaction would, but faster, and returns their ids in order.
        ///
        /// # Errors
        /// An id in one of them is stale, or a rule would be broken. Then none is added.
        #visibility fn insert_all<#n: __rt::New<#model>>(
            &mut self,
            news: impl __rt::IntoIterator<Item = #n>,
        ) -> __rt::Result<__rt::Vec<#n::Id>, __rt::Error> {
            __rt::insert_all(#this, news)
        }

        /// Removes objects and what goes with them, as one update. A link restricts that only if
        /// its holder survives the whole call, and an object may be named although it would go with
        /// another.
        ///
        /// # Errors
        /// An id is stale or given twice, a link restricts a removal, or, outside a transaction, a
        /// survivor would fall below a bound or break an invariant. Then none is removed.
        #visibility fn remove_all<#i: __rt::Id<Model = #model>>(
            &mut self,
            ids: impl __rt::IntoIterator<Item = #i>,
        ) -> __rt::Result<__rt::Removed, __rt::Error> {
            __rt::remove_all(#this, ids)
        }

        /// Makes several updates as one. If `update` fails or panics, all of them are undone.
        /// Transactions nest, and bounds and invariants are checked when the outermost one commits.
        ///
        /// # Errors
        /// The error of `update`, or the first broken bound or invariant.
        #visibility fn transaction<#t>(
            &mut self,
            update: impl __rt::FnOnce(&mut #transaction_type) -> __rt::Result<#t, __rt::Error>,
        ) -> __rt::Result<#t, __rt::Error> {
            self.try_transaction(update)
        }

        /// Like [`transaction`](Self::transaction), with an error type of your own.
        ///
        /// # Errors
        /// The error of `update`, or the first broken bound or invariant.
        #visibility fn try_transaction<#t, #e: __rt::From<__rt::Error>>(
            &mut self,
            update: impl __rt::FnOnce(&mut #transaction_type) -> __rt::Result<#t, #e>,
        ) -> __rt::Result<#t, #e> {
            __rt::transaction(#this, |model| update(&mut #transaction { __model: __rt::Unchecked::new(model) }))
        }
    }
}
