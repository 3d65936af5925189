//! Model to Rust: types, and thin methods that forward to the runtime.
//!
//! Types are defined where the macro is called. Their impls go in one anonymous block, in which
//! `__rt` is the runtime's hidden module. That module also re-exports what is needed of `std`, so
//! that nothing the user has shadowed is ever named. Expansion cannot fail: after an error, it
//! writes whatever was understood.
//!
//! Each folder uses only those below it.
//!
//! | Folder | Writes |
//! |---|---|
//! | [`model_type`] | The trait and the generic types of a model type, and each model's impl of it |
//! | [`api`] | The types and methods that a user of a model sees |
//! | [`derived`] | The methods that evaluate expressions |
//! | [`tables`] | What the runtime reads: the schema and the columns |
//! | [`includes`] | The macros that hand text from one block to another |
//! | [`common`] | What several of those share |

mod api;
mod common;
mod derived;
pub mod includes;
mod model_type;
mod tables;

use proc_macro2::TokenStream;
use quote::quote;

use crate::incremental::Planned;
use crate::model::Model;
use crate::parts::Source;
use api::{
    editor, id, keys, mentions, model, new, peek, record, saving, subtypes, transaction, view,
};
use common::{Context, Output, PublicImpls};
pub use model_type::conformance;
use tables::{columns, defaults};

/// Expands a model or a model type. `sources` are the blocks that it was read from.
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
        defaults::functions(&cx, &mut output);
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
        // These uses keep rustc from reporting the user's items as dead code. They stand in a
        // trait's method, since the oldest supported Rust does not count a use in a constant.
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
