//! Fetches the parts that `include` lines name, through their [callback macros](callback).
//!
//! If a part is missing, the chain of macros ends and the model is never defined. Rustc would then
//! report every use of the model. Two of its habits let us show one error instead: it stops
//! reporting unknown names once a glob import has failed, and it reports only one failed import at
//! each place. So beside the import of each part, and with the same span, stands a glob import of
//! an enum that only the part's callback defines.

pub mod callback;

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{format_ident, quote};

use crate::expand::common::located;
use crate::parts::Source;
use crate::syntax::{IncludeDecl, PATH_ROOTS, unraw};

/// Calls `expand_parts` with `sources`, and the text of each part.
pub fn fetch(lines: &[IncludeDecl], runtime: &TokenStream, sources: &[Source]) -> TokenStream {
    let (mut output, mut aliases) = (TokenStream::new(), Vec::new());
    let model = sources.first().map_or(0, |it| it.id);
    for (position, line) in (sources.len()..).zip(lines) {
        // Rustc shows these names if the path leads to something else, such as the part's module.
        let (name, place) = (unraw(&line.name), place_of(line));
        let [alias, marker] = [format!("__{name}_must_name_a_part"), format!("NoPartAt_{name}")]
            .map(|words| format_ident!("{words}_{position}_{model:016x}", span = place));
        let (path, written) = (with_module_at(&line.path, place), &line.path);
        // An editor follows the path as it is written.
        let mention = callback::echo(written, &quote!());
        let proof = callback::echo(&quote!(#alias), &quote!(enum #marker {} #mention));
        output.extend(quote!(use #path as #alias; const _: () = { use #marker::*; }; #proof));
        aliases.push(quote!(#alias));
    }
    output.extend(callback::fetch(&aliases, runtime, "expand_parts", &Source::pack(sources)));
    output
}

/// The span that both imports have. Rustc reports a path that starts with `$crate` at that token,
/// so the span then takes its hygiene from there.
fn place_of(line: &IncludeDecl) -> Span {
    match line.path.clone().into_iter().next() {
        Some(TokenTree::Ident(root)) if root == "$crate" => {
            root.span().located_at(line.name.span())
        }
        _ => located(&line.name),
    }
}

/// Gives the span `place` to the path's `$crate` and to its last module, so that a missing module
/// is reported where a missing part is.
fn with_module_at(path: &TokenStream, place: Span) -> TokenStream {
    let mut tokens: Vec<TokenTree> = path.clone().into_iter().collect();
    if let [TokenTree::Ident(root), ..] = &mut tokens[..]
        && root == "$crate"
    {
        root.set_span(place);
    }
    if let [.., TokenTree::Ident(module), _, _, _] = &mut tokens[..]
        && !PATH_ROOTS.iter().any(|root| module == root)
    {
        module.set_span(place);
    }
    tokens.into_iter().collect()
}
