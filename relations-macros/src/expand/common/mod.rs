//! What all of the expansion shares: its context, its output, and the code that several folders write.

pub mod casts;
pub mod cells;
pub mod column_groups;
pub mod docs;
pub mod links;
mod public;
mod tokens;
pub mod trait_items;
pub mod types;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::model::Model;
use column_groups::ColumnGroups;
pub use docs::documented;
pub use public::PublicImpls;
pub use tokens::{located, names_runtime, number, numbers, relocated};

/// What every step of the expansion needs.
pub struct Context<'a> {
    pub model: &'a Model,
    pub column_groups: ColumnGroups,
    /// The full path of the hidden module, for use outside the block of impls.
    pub private: TokenStream,
    /// Whether the model has a `reads(…)` list, which each read is then checked against.
    pub checks_reads: bool,
}

/// The generated code so far, by where it will stand.
pub struct Output {
    /// The items that stand where the macro is called.
    pub types: TokenStream,
    /// The items that stand in the anonymous block, and can name `__rt`.
    pub impls: TokenStream,
    /// The public methods, which will join `impls` once their signatures are tidied.
    pub public: PublicImpls,
    /// The paths of the functions that [`keep_alive`](Self::keep_alive) was given.
    pub alive: Vec<TokenStream>,
}

impl Output {
    /// Counts a function as used, so that the user's own items in it are not reported as dead.
    pub fn keep_alive(&mut self, function: TokenStream) {
        self.alive.push(function);
    }
}

impl<'a> Context<'a> {
    pub fn new(model: &'a Model, runtime: &TokenStream) -> Self {
        Self {
            model,
            column_groups: ColumnGroups::new(model),
            private: quote!(#runtime::__private),
            checks_reads: model.has_read_lists(),
        }
    }

    /// Code that reports a read and then gives `value`. `read` is a variant of the runtime's
    /// `Read`. A model without a `reads(…)` list gets only `value`.
    pub fn after_read(
        &self,
        model: &TokenStream,
        read: &TokenStream,
        value: TokenStream,
    ) -> TokenStream {
        if !self.checks_reads {
            return value;
        }
        quote!(({ __rt::note_read(#model, __rt::Read::#read); #value }))
    }

    /// Puts items in an anonymous block, in which `__rt` is the runtime's hidden module.
    pub fn in_block(&self, impls: TokenStream) -> TokenStream {
        let private = &self.private;
        quote! {
            // Clippy would judge a declaration as if it were Rust. None of rustc's own lints is
            // allowed here, since a crate may forbid them; they pass over a macro's tokens anyway.
            #[allow(clippy::too_many_arguments, clippy::len_without_is_empty, clippy::float_cmp)]
            #[allow(clippy::used_underscore_binding, clippy::no_effect_underscore_binding)]
            #[allow(clippy::unnecessary_wraps, clippy::manual_range_contains)]
            const _: () = {
                use #private as __rt;
                use __rt::methods::*;
                #impls
            };
        }
    }

    /// What impls are generic over: `G: Graph` for a model type, and else nothing.
    pub fn generics(&self) -> Option<TokenStream> {
        let (g, bound) = (self.model.generic("G"), &self.model.name);
        self.model.is_model_type.then(|| quote!(#g: #bound,))
    }

    /// The model's type as an impl names it: `G` for a model type, and else its name.
    pub fn model_type(&self) -> TokenStream {
        let name = if self.model.is_model_type {
            self.model.generic("G")
        } else {
            self.model.name.clone()
        };
        quote!(#name)
    }

    /// `ShopTx<'_>`, or for a model type `GraphTx<'_, model>`.
    pub fn transaction_type(&self, model: &TokenStream) -> TokenStream {
        let name = self.model.transaction_name();
        if self.model.is_model_type { quote!(#name<'_, #model>) } else { quote!(#name<'_>) }
    }

    /// The model's visibility, for an item that stems from the declaration of `name`.
    pub fn visibility(&self, name: &Ident) -> TokenStream {
        relocated(self.model.visibility.clone(), name.span())
    }
}
