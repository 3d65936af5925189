//! The request for the parts that `include` lines name.
//!
//! If one is missing, no macro runs again and the model is never defined. Rustc would report every
//! use of it. But it stops reporting unknown names once a glob import has failed, and it reports
//! only one failed import at each place. So each part is imported, and where that import can fail
//! stands a glob import of something that is defined when the parts arrive.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{format_ident, quote};

use super::{carrier, located};
use crate::parts::Source;
use crate::syntax::IncludeDecl;

/// Calls `expand_parts` with items for it to emit, `sources`, and the text of each part.
pub fn fetch(lines: &[IncludeDecl], runtime: &TokenStream, sources: &[Source]) -> TokenStream {
    let (mut output, mut on_arrival, mut aliases) = (quote!(), quote!(), Vec::new());
    let model = sources.first().map_or(0, |it| it.id);
    for (position, line) in (sources.len()..).zip(lines) {
        let place = located(&line.name);
        let [alias, marker] = ["part", "arrived"]
            .map(|what| format_ident!("__{what}{position}_{model:x}", span = place));
        let (path, written) = (with_module_at(&line.path, place), &line.path);
        output.extend(quote!(use #path as #alias; const _: () = { use #marker::*; };));
        // An editor follows the path as it is written.
        on_arrival.extend(quote!(enum #marker {} const _: () = { use #written as _; };));
        aliases.push(quote!(#alias));
    }
    let sources = Source::pack(sources);
    output.extend(carrier::fetch(
        &aliases,
        runtime,
        "expand_parts",
        &quote!({ #on_arrival } #sources),
    ));
    output
}

/// Moves the word before the last, so that a missing module is reported where a missing part is.
fn with_module_at(path: &TokenStream, place: Span) -> TokenStream {
    let mut tokens: Vec<TokenTree> = path.clone().into_iter().collect();
    if let [.., TokenTree::Ident(module), _, _, _] = &mut tokens[..]
        && !["$crate", "crate", "self", "super"].iter().any(|root| module == root)
    {
        module.set_span(place);
    }
    tokens.into_iter().collect()
}
