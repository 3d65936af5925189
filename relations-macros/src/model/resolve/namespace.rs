//! Finds generated Rust names that clash, and shows the two declarations that they come from. Rustc
//! would report the clash too, but in terms of generated code that the user has never seen.

use std::collections::BTreeMap;

use proc_macro2::{Ident, Span};

use crate::diagnostic::{Diagnostics, error};
use crate::syntax::unraw;

/// The names taken in one Rust scope.
#[derive(Default)]
pub struct Namespace {
    taken: BTreeMap<String, Definition>,
}

/// What a name is used for.
#[derive(Clone)]
pub struct Definition {
    /// A description for the error, such as "the inverse of `Album::artist`".
    pub what: String,
    /// `None` for a name that every model has.
    pub span: Option<Span>,
}

impl Definition {
    pub fn new(what: impl Into<String>, span: Span) -> Self {
        Self { what: what.into(), span: Some(span) }
    }
}

impl Namespace {
    pub fn reserve(&mut self, name: &str, what: &str) {
        self.taken.insert(name.to_owned(), Definition { what: what.to_owned(), span: None });
    }

    /// Defines the name, or reports the clash and returns `false`. `scope` names the namespace in
    /// the error, as in "on `Student`".
    pub fn define(
        &mut self,
        name: &Ident,
        definition: Definition,
        scope: &str,
        help: &str,
        diagnostics: &mut Diagnostics,
    ) -> bool {
        let text = unraw(name);
        if text.starts_with("__") {
            let reserved =
                error(name, format!("`{text}` starts with `__`, as only generated names may"));
            diagnostics.push(reserved.help("rename it"));
            return false;
        }
        let Some(first) = self.taken.get(&text) else {
            self.taken.insert(text, definition);
            return true;
        };
        let uses = if first.what == definition.what {
            format!("each time as {}", definition.what)
        } else {
            format!("here as {}, and also as {}", definition.what, first.what)
        };
        diagnostics
            .push(error(name, format!("`{text}` is defined twice {scope}: {uses}")).help(help));
        if let Some(span) = first.span {
            diagnostics.push(error(span, format!("the other `{text}` {scope} is defined here")));
        }
        false
    }
}
