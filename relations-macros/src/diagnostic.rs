//! Compile errors, collected so that one build shows many.

use std::fmt::Display;

use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::quote_spanned;

/// A range of the user's tokens. Stable Rust cannot join spans, so this keeps the first and the
/// last.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub start: Span,
    pub end: Span,
}

impl Place {
    /// From the start of this place to the end of `other`.
    pub fn to(self, other: impl Into<Place>) -> Self {
        Self { start: self.start, end: other.into().end }
    }
}

impl From<Span> for Place {
    fn from(span: Span) -> Self {
        Self { start: span, end: span }
    }
}

impl From<&Ident> for Place {
    fn from(ident: &Ident) -> Self {
        ident.span().into()
    }
}

impl From<&TokenTree> for Place {
    fn from(token: &TokenTree) -> Self {
        token.span().into()
    }
}

/// One compile error.
#[derive(Debug)]
pub struct Diagnostic {
    place: Place,
    message: String,
}

pub type Result<T> = std::result::Result<T, Diagnostic>;

pub fn error(place: impl Into<Place>, message: impl Display) -> Diagnostic {
    Diagnostic { place: place.into(), message: message.to_string() }
}

impl Diagnostic {
    /// A failure that only follows from an error that the user is already shown. It is not shown
    /// itself.
    pub fn already_reported() -> Self {
        error(Span::call_site(), "")
    }

    /// Adds a fact that explains the error.
    pub fn note(mut self, note: impl Display) -> Self {
        self.message += &format!("\nnote: {note}");
        self
    }

    /// Adds what the user can do about the error.
    pub fn help(mut self, help: impl Display) -> Self {
        self.message += &format!("\nhelp: {help}");
        self
    }

    /// Adds "did you mean …?" if `written` is close to one of the candidates, and else the help
    /// `otherwise`.
    pub fn suggest<S: AsRef<str>>(
        self,
        written: &str,
        candidates: impl IntoIterator<Item = S>,
        otherwise: impl Display,
    ) -> Self {
        match nearest(written, candidates) {
            Some(candidate) => self.help(format!("did you mean `{}`?", candidate.as_ref())),
            None => self.help(otherwise),
        }
    }

    /// Rustc underlines the whole macro call, from its first token to its last. Giving those the
    /// two ends of the place makes it underline that.
    fn into_compile_error(self) -> TokenStream {
        let Place { start, end } = self.place;
        let mut message = Literal::string(&self.message);
        message.set_span(end);
        let path = quote_spanned!(start=> ::core::compile_error!);
        quote_spanned!(end=> #path { #message })
    }
}

/// The closest candidate, if it is within a few typing mistakes of `written`. Case is ignored.
pub fn nearest<S: AsRef<str>>(written: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let written = written.to_lowercase();
    let tolerance = written.chars().count().div_ceil(3).min(3);
    let distance =
        |candidate: &S| strsim::osa_distance(&written, &candidate.as_ref().to_lowercase());
    let ranked = candidates.into_iter().map(|candidate| (distance(&candidate), candidate));
    let close = ranked.filter(|(distance, _)| *distance <= tolerance && *distance < written.len());
    close.min_by_key(|(distance, _)| *distance).map(|(_, candidate)| candidate)
}

/// Joins names as in "`a`, `b` and `c`".
pub fn list<S: Display>(names: impl IntoIterator<Item = S>) -> String {
    let names: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => names.concat(),
    }
}

/// Joins names as in "`a` → `b` → `a`".
pub fn arrows<S: Display>(names: impl IntoIterator<Item = S>) -> String {
    names.into_iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(" → ")
}

/// Collects the errors of all stages.
///
/// One mistake should give one error. So after a syntax error the collector is *muted*, and drops
/// new errors until the parser reaches something that is surely the start of a declaration.
#[derive(Default)]
pub struct Diagnostics {
    errors: Vec<Diagnostic>,
    /// Whether new errors are dropped, because they would probably only follow from the last one.
    is_muted: bool,
    /// Whether a syntax error may have left something in the tree that the user did not mean. Names
    /// and types in such a tree would give misleading errors.
    is_misread: bool,
}

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        if !diagnostic.message.is_empty() && !self.is_muted {
            self.errors.push(diagnostic);
        }
    }

    /// Records an error, and drops those that follow until [`Self::unmute`] is called.
    pub fn push_and_mute(&mut self, diagnostic: Diagnostic) {
        self.push(diagnostic);
        self.is_muted = true;
    }

    /// Like [`Self::push_and_mute`], for a syntax error that may have changed what the declarations
    /// around it mean. It also mutes all stages after parsing.
    pub fn push_misreading(&mut self, diagnostic: Diagnostic) {
        self.push_and_mute(diagnostic);
        self.is_misread = true;
    }

    /// Accepts errors again, once the parser has found the start of a declaration.
    pub fn unmute(&mut self) {
        self.is_muted = false;
    }

    /// Runs a parser and drops its errors, because another call of the macro has shown them. If
    /// they were such that the text may have been misread, the later stages are still muted.
    pub fn reported_elsewhere<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let mut theirs = Self::default();
        let parsed = parse(&mut theirs);
        self.is_misread |= theirs.is_misread;
        parsed
    }

    /// Ends parsing. From here on, errors are dropped exactly if the text may have been misread.
    pub fn end_syntax(&mut self) {
        self.is_muted = self.is_misread;
    }

    /// Replaces both ends of each error's place.
    pub fn move_errors(&mut self, moved: impl Fn(Span) -> Span) {
        for Diagnostic { place, .. } in &mut self.errors {
            *place = Place { start: moved(place.start), end: moved(place.end) };
        }
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Returns the value, or records the error and returns `None`.
    pub fn report<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|diagnostic| self.push(diagnostic)).ok()
    }

    pub fn into_tokens(self) -> TokenStream {
        self.errors.into_iter().map(Diagnostic::into_compile_error).collect()
    }

    #[cfg(test)]
    pub fn messages(&self) -> Vec<&str> {
        self.errors.iter().map(|error| error.message.as_str()).collect()
    }
}
