//! Model types: a trait, and ids, views and editors that are generic over the models that have it.
//!
//! The trait's hidden items say where each member is in a model. A callback macro of the same name
//! hands the declarations to each model that names the type, in any crate. `conformance` then
//! writes that model's impl of the trait.

mod conformance;
mod members;
mod objects;

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use super::api::{model, transaction};
use super::includes::callback;
use crate::expand::common::{Context, Output, documented, names_runtime};
use crate::parts::Source;
use crate::syntax::regrouped;
pub use conformance::{conformance, request};

pub fn expand(cx: &Context<'_>, sources: &[Source], output: &mut Output) {
    let (name, private, visibility) = (&cx.model.name, &cx.private, cx.visibility(&cx.model.name));
    let mut items = model::methods(cx);
    for ty in cx.model.type_indexes() {
        items.extend(objects::expand(cx, ty, output));
    }
    items.extend(members::look_ups(cx, output));
    let (items, docs) = (
        with_full_paths(items, private),
        documented(
            &cx.model.docs,
            "A model type: any model that conforms to it can be read and updated through it.",
        ),
    );
    transaction::expand(cx, output);

    let callback = callback::of_model_type(name, &cx.model.visibility, sources);
    output.types.extend(quote! {
        #docs
        #visibility trait #name: #private::Model + #private::Peeking<Self> { #items }

        #callback
    });
}

/// Replaces each `__rt` by its full path, for the trait, which stands outside the block that
/// defines that name.
fn with_full_paths(tokens: TokenStream, private: &TokenStream) -> TokenStream {
    let replaced = tokens.into_iter().map(|token| match token {
        TokenTree::Ident(word) if word == "__rt" => private.clone(),
        TokenTree::Group(group) if names_runtime(&group) => {
            regrouped(&group, with_full_paths(group.stream(), private)).into()
        }
        other => other.into(),
    });
    replaced.collect()
}
