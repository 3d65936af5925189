//! Model to Rust: types, and thin methods that forward to the runtime.
//!
//! Types are defined where the macro is called. Their impls go in one anonymous block, in which
//! `__rt` is the runtime's hidden module; that module also re-exports what is needed of `std`, so
//! that nothing the user has shadowed is ever named.

mod api;
mod derived;
mod docs;
pub mod includes;
mod model_type;
mod public;
mod tables;
mod types;

use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::quote;

use crate::incremental::Planned;
use crate::model::Model;
use crate::parts::Source;
use api::{
    editor, id, keys, mentions, model, new, peek, record, saving, subtypes, transaction, view,
};
use docs::documented;
pub use model_type::conformance;
use public::PublicImpls;
use tables::columns::{self, ColumnGroups};

/// What every part of the expansion needs.
struct Context<'a> {
    model: &'a Model,
    column_groups: ColumnGroups,
    /// The full path of the hidden module, for use outside the block of impls.
    private: TokenStream,
    /// Whether the model has a `reads(…)` list, which each read is then checked against.
    checks_reads: bool,
}

/// Code for the three places that it can go.
struct Output {
    types: TokenStream,
    impls: TokenStream,
    public: PublicImpls,
    /// Functions that count as used.
    alive: Vec<TokenStream>,
}

impl Output {
    /// Counts a function as used, so that the user's own items in it are not reported as dead.
    fn keep_alive(&mut self, function: TokenStream) {
        self.alive.push(function);
    }
}

/// `sources` are the blocks that the model was read from.
pub fn model(
    model: &Model,
    planned: &Planned,
    runtime: &TokenStream,
    sources: &[Source],
) -> TokenStream {
    let cx = Context::new(model, runtime);
    let mut output = Output {
        types: quote!(),
        impls: quote!(),
        public: PublicImpls::new(model),
        alive: Vec::new(),
    };
    if model.is_model_type {
        model_type::expand(&cx, sources, &mut output);
    } else {
        model::expand(&cx, planned, &mut output);
        transaction::expand(&cx, &mut output);
        columns::expand(&cx, planned, &mut output);
        keys::expand(&cx, &mut output);
        new::default_functions(&cx, &mut output);
        saving::expand(&cx, &mut output);
        record::methods(&cx, &mut output);
        for ty in model.type_indexes() {
            id::expand(&cx, ty, &mut output);
            view::expand(&cx, ty, &mut output);
            peek::expand(&cx, ty, &mut output);
            subtypes::expand(&cx, ty, &mut output);
            new::expand(&cx, ty, &mut output);
            editor::expand(&cx, ty, &mut output);
            record::expand(&cx, ty, &mut output);
        }
        derived::expand(&cx, planned, &mut output);
        let (name, alive) = (&model.name, &output.alive);
        // The oldest Rust that is supported counts a use in a trait's method, but none in a constant.
        output.impls.extend(quote! {
            let _ = #name::new;
            #[doc(hidden)]
            impl __rt::Uses for #name {
                #[inline]
                fn __uses() { #(let _ = #alive;)* }
            }
        });
    }
    mentions::expand(&cx, &mut output);
    let conformances = model
        .conformances
        .iter()
        .enumerate()
        .map(|(index, declaration)| model_type::request(declaration, index, runtime, sources));
    output.impls.extend(output.public.into_tokens());
    let (types, impls) = (output.types, cx.in_block(output.impls));
    quote!(#types #impls #(#conformances)*)
}

impl<'a> Context<'a> {
    fn new(model: &'a Model, runtime: &TokenStream) -> Self {
        Self {
            model,
            column_groups: ColumnGroups::new(model),
            private: quote!(#runtime::__private),
            checks_reads: model.has_read_lists(),
        }
    }

    /// `value`, after a check of the runtime's `Read` if the model needs one.
    fn after_read(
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

    fn in_block(&self, impls: TokenStream) -> TokenStream {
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
    fn generics(&self) -> Option<TokenStream> {
        let (g, bound) = (self.model.generic("G"), &self.model.name);
        self.model.is_model_type.then(|| quote!(#g: #bound,))
    }

    /// The model, as those impls name it.
    fn model_type(&self) -> TokenStream {
        let name = if self.model.is_model_type {
            self.model.generic("G")
        } else {
            self.model.name.clone()
        };
        quote!(#name)
    }

    fn transaction_type(&self, model: &TokenStream) -> TokenStream {
        let name = self.model.transaction_name();
        if self.model.is_model_type { quote!(#name<'_, #model>) } else { quote!(#name<'_>) }
    }

    /// The model's visibility, for an item that stems from the declaration of `name`.
    fn visibility(&self, name: &Ident) -> TokenStream {
        relocated(self.model.visibility.clone(), name.span())
    }
}

/// A span that counts as the macro's own, but makes rustc quote one name and not the whole model.
fn located(name: &Ident) -> Span {
    Span::call_site().located_at(name.span())
}

/// The same tokens as the macro's own, [`located`] at `span`.
fn relocated(tokens: TokenStream, span: Span) -> TokenStream {
    let relocate = |mut token: TokenTree| {
        token.set_span(Span::call_site().located_at(span));
        token
    };
    tokens.into_iter().map(relocate).collect()
}

/// Whether `__rt` stands anywhere in it, as it never does in the user's own Rust.
fn names_runtime(group: &proc_macro2::Group) -> bool {
    crate::syntax::has_token(
        group.stream(),
        |it| matches!(it, TokenTree::Ident(word) if word == "__rt"),
    )
}

/// An index as a literal of whatever integer type is expected.
fn number(index: usize) -> Literal {
    Literal::usize_unsuffixed(index)
}

/// A slice of such numbers.
fn numbers(indexes: impl Iterator<Item = usize>) -> TokenStream {
    let indexes = indexes.map(number);
    quote!(&[#(#indexes),*])
}
