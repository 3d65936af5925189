//! The methods that copy objects into a model or its transaction.

use proc_macro2::TokenStream;
use quote::quote_spanned;

use crate::expand::common::{Context, located};

/// `model` is the model's type, and `this` a mutable reference to it.
pub fn methods(cx: &Context<'_>, model: &TokenStream, this: &TokenStream) -> TokenStream {
    let span = located(&cx.model.name);
    // Rustc refuses a plain bound that does not hold. Under `for<…>` it waits for a call, so a model
    // with an attribute that is not `Clone` compiles until something is copied into it.
    let can_be_copied_into =
        quote_spanned!(span=> for<'__any> <#model as __rt::Model>::Columns: __rt::CopyColumns);
    quote_spanned! {span=>
        /// Copies objects, all that they own, and the relation instances whose players are all among
        /// those. Links among them lead to the copies, in the same order. A copy also keeps its
        /// owner, its required ends and the links that its type declares, where that takes nothing
        /// from the original.
        ///
        /// It is one atomic update, in time linear in what it takes and its links. Every attribute
        /// of this model must be `Clone`.
        ///
        /// # Errors
        /// An id is stale or given twice, or the copies would break a rule.
        pub fn duplicate(
            &mut self,
            ids: impl __rt::IntoIterator<Item: __rt::Into<__rt::ObjectId>>,
        ) -> __rt::Result<__rt::Copies, __rt::Error>
        where
            #can_be_copied_into,
        {
            __rt::duplicate(#this, ids)
        }

        /// Like [`duplicate`](Self::duplicate), for objects of another model, which may have another
        /// declaration. Types and members match by name and `#[renamed_from]`.
        ///
        /// What this model has `#[retired]` is dropped. What `other` lacks takes its default, or must
        /// be given before the transaction commits.
        ///
        /// # Errors
        /// As for `duplicate`, or this model lacks a type or a member of `other`, or gives it another
        /// type.
        pub fn copy_from(
            &mut self,
            other: &impl __rt::Model,
            ids: impl __rt::IntoIterator<Item: __rt::Into<__rt::ObjectId>>,
        ) -> __rt::Result<__rt::Copies, __rt::Error>
        where
            #can_be_copied_into,
        {
            __rt::copy_from(#this, other, ids)
        }

        /// Like [`copy_from`](Self::copy_from), for every object of `other`.
        ///
        /// # Errors
        /// The copies would break a rule, or this model lacks a type or a member of `other`, or gives
        /// it another type.
        pub fn copy_all_from(&mut self, other: &impl __rt::Model) -> __rt::Result<__rt::Copies, __rt::Error>
        where
            #can_be_copied_into,
        {
            __rt::copy_all_from(#this, other)
        }
    }
}
