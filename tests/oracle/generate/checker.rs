//! Asks the macro whether it accepts a declaration, so that no generator has to repeat its rules.

/// A procedural macro exports no functions, so its source is compiled again here.
#[path = "../../../relations-macros/src"]
#[allow(dead_code, unused_imports, unexpected_cfgs, reason = "nothing is expanded here")]
pub mod stages {
    pub mod check;
    pub mod diagnostic;
    pub mod graph;
    pub mod hir;
    pub mod incremental;
    pub mod model;
    pub mod multiplicity;
    pub mod syntax;
}

use proc_macro2::TokenTree;
use stages::diagnostic::Diagnostics;
use stages::{check, incremental, model, syntax};

/// The errors in a declaration, each with its notes and its help.
pub fn errors(declaration: &str) -> Vec<String> {
    let mut diagnostics = Diagnostics::default();
    let tree = syntax::parse(declaration.parse().expect("it is made of tokens"), &mut diagnostics);
    diagnostics.end_syntax();
    let model = model::resolve(tree, &mut diagnostics);
    let (checked, _) = check::model(&model, &mut diagnostics);
    incremental::plan(&model, checked, &mut diagnostics);
    let arguments = diagnostics.into_tokens().into_iter().filter_map(|token| match token {
        TokenTree::Group(group) => syn::parse2::<syn::LitStr>(group.stream()).ok(),
        _ => None,
    });
    arguments.map(|message| message.value()).collect()
}
