//! What is in the plain struct that `#[record]` generates for a type.

use proc_macro2::TokenStream;

use super::{AttributeIx, Field, KeyIx};
use crate::syntax::bare_words;

/// The record of one type.
pub struct Record {
    pub attributes: Vec<TokenStream>,
    /// Whether it is marked `ignore_unknown`.
    pub ignores_unknown: bool,
    /// The inherited fields come first.
    pub fields: Vec<RecordField>,
}

pub struct RecordField {
    pub field: Field,
    pub attributes: Vec<TokenStream>,
    /// A record holds a link as the key of its target. This is that key, and its only member.
    pub key: Option<(KeyIx, AttributeIx)>,
}

/// Whether one of the attributes is `serde(…)` with one of these options.
pub fn has_serde_option(attributes: &[TokenStream], options: &[&str]) -> bool {
    attributes.iter().any(|attribute| {
        let words = bare_words(attribute.clone().into_iter().collect());
        words.iter().any(|it| it == "serde") && words.iter().any(|it| options.contains(&&**it))
    })
}
