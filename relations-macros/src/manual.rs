//! The manual's pages as modules, for rustdoc.

use std::path::PathBuf;
use std::{env, fs};

use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// An empty module whose docs are the page of the same name.
pub fn page(name: &Ident) -> TokenStream {
    let root = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let file = format!("{}.md", name.to_string().replace('_', "-"));
    // A published package contains `docs`. A checkout has a symbolic link in its place, which not
    // every system can follow, so the workspace's own folder is tried too.
    let found = ["docs", "../docs"].into_iter().find_map(|folder| {
        let path = root.join(folder).join(&file);
        Some((fs::read_to_string(&path).ok()?, path.to_str()?.to_owned()))
    });
    let Some((text, path)) = found else {
        let message = format!("the manual has no page `{file}`");
        return quote!(compile_error!(#message););
    };
    let text = with_links_to_modules(&text);
    quote! {
        #[doc = #text]
        pub mod #name {
            // So that cargo sees when the page changes.
            const _: &str = include_str!(#path);
        }
    }
}

/// Turns each link to another page, such as `](model-types.md#section)`, into one that rustdoc
/// resolves.
fn with_links_to_modules(text: &str) -> String {
    let mut pieces = text.split("](");
    let mut output = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let is_name = |name: &str| name.chars().all(|it| it.is_ascii_lowercase() || it == '-');
        output += &match piece.split_once(".md").filter(|(name, _)| is_name(name)) {
            Some((name, rest)) => format!("](crate::manual::{}{rest}", name.replace('-', "_")),
            None => format!("]({piece}"),
        };
    }
    output
}

#[test]
fn links_between_pages_lead_to_modules_and_others_stay() {
    assert_eq!(
        with_links_to_modules(
            "[a](model-types.md#one-two), [b](#here), [c](https://x.org/y.md), z.md"
        ),
        "[a](crate::manual::model_types#one-two), [b](#here), [c](https://x.org/y.md), z.md"
    );
}
