//! Compile errors, collected so that one build shows many.

use std::fmt::Display;

use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::quote_spanned;

/// A run of the user's tokens. Stable Rust cannot join spans, so it keeps both ends.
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
    /// A failure that follows from an error that the user is already shown.
    pub fn already_reported() -> Self {
        error(Span::call_site(), "")
    }

    /// Adds a fact that explains the error.
    pub fn note(mut self, note: impl Display) -> Self {
        self.message += &format!("\nnote: {note}");
        self
    }

    /// Adds the way out.
    pub fn help(mut self, help: impl Display) -> Self {
        self.message += &format!("\nhelp: {help}");
        self
    }

    /// Offers the candidate that `written` is probably a misspelling of, or else `otherwise`.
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

    fn into_compile_error(self) -> TokenStream {
        let Place { start, end } = self.place;
        let mut message = Literal::string(&self.message);
        message.set_span(end);
        let path = quote_spanned!(start=> ::core::compile_error!);
        quote_spanned!(end=> #path { #message })
    }
}

/// The candidate within a few typing mistakes of `written`, ignoring case.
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

#[derive(Default)]
pub struct Diagnostics {
    errors: Vec<Diagnostic>,
    /// Whether a new error would probably stem from the last one.
    is_muted: bool,
    /// Whether the tree may hold something that the user did not mean, and not just lack a body.
    is_misread: bool,
}

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        if !diagnostic.message.is_empty() && !self.is_muted {
            self.errors.push(diagnostic);
        }
    }

    /// Records an error after which the parser must guess where it is.
    pub fn push_and_mute(&mut self, diagnostic: Diagnostic) {
        self.push(diagnostic);
        self.is_muted = true;
    }

    /// The same, for an error that may have changed what the declarations around it mean.
    pub fn push_misreading(&mut self, diagnostic: Diagnostic) {
        self.push_and_mute(diagnostic);
        self.is_misread = true;
    }

    /// For a parser that knows again where it is.
    pub fn unmute(&mut self) {
        self.is_muted = false;
    }

    /// Runs a parser on text whose mistakes the user is shown by another call of the macro.
    pub fn reported_elsewhere<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let mut theirs = Self::default();
        let parsed = parse(&mut theirs);
        self.is_misread |= theirs.is_misread;
        parsed
    }

    /// The later stages keep quiet about a model that was misread.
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

    /// The value, or `None` after recording the error.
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
