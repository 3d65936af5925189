//! Member names: snake case, plurals, keywords, and the names of generated items.

use std::fmt;

use proc_macro2::{Ident, Span};

use crate::syntax::unraw;

/// Words that are keywords in some edition.
const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum \
    extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
    ref return static struct trait true try type typeof unsafe unsized use virtual where while yield";

/// Keywords that cannot be raw identifiers.
pub(super) const NEVER_RAW: [&str; 4] = ["self", "Self", "super", "crate"];

/// The name of a member or a method, in snake case.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
    /// Whether the macro made the name up. The span is then that of what implies it.
    pub is_implied: bool,
}

impl Name {
    pub fn written(ident: &Ident) -> Self {
        Self { text: snake_case(&unraw(ident)), span: ident.span(), is_implied: false }
    }

    pub fn implied(text: String, span: Span) -> Self {
        Self { text, span, is_implied: true }
    }

    /// A name made from a type's or a role's, in the plural for a to-many member.
    pub fn implied_from(word: &str, is_many: bool, span: Span) -> Self {
        let text = snake_case(word);
        Self::implied(if is_many { plural(&text) } else { text }, span)
    }

    /// The name of this end's inverse, if the declaration gives it none: `~name`.
    pub fn converse(&self) -> Self {
        Self::implied(format!("~{self}"), self.span)
    }

    /// Whether this is such a name, for which no method is generated.
    pub fn is_hidden(&self) -> bool {
        self.text.starts_with('~')
    }

    /// The name as a Rust method or field.
    pub fn ident(&self) -> Ident {
        item(&self.text, self.span)
    }

    /// The name as a variable that the user's Rust blocks can see.
    pub fn variable(&self) -> Ident {
        ident(&self.text, self.span)
    }

    /// The name as a parameter that the user's own expressions cannot see.
    pub fn parameter(&self) -> Ident {
        ident(&self.text, Span::mixed_site())
    }

    pub fn setter(&self) -> Ident {
        item(&format!("set_{self}"), self.span)
    }

    pub fn updater(&self) -> Ident {
        item(&format!("update_{self}"), self.span)
    }

    pub fn end_editor(&self) -> Ident {
        item(&format!("{self}_mut"), self.span)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The identifier for a method or a field. Rustc warns that a name such as `set__hidden` is not in
/// snake case, unless it has the macro's own hygiene, so it gets that.
fn item(text: &str, span: Span) -> Ident {
    ident(text, if text.contains("__") { Span::call_site().located_at(span) } else { span })
}

/// A keyword becomes a raw identifier or, where Rust forbids that, gains an underscore.
pub fn ident(text: &str, span: Span) -> Ident {
    if NEVER_RAW.contains(&text) {
        Ident::new(&format!("{text}_"), span)
    } else if text.len() <= "continue".len() && KEYWORDS.split(' ').any(|keyword| keyword == text) {
        Ident::new_raw(text, span)
    } else {
        Ident::new(text, span)
    }
}

impl super::Type {
    pub fn id_name(&self) -> Ident {
        self.companions.id.clone()
    }

    pub fn new_name(&self) -> Ident {
        self.companions.new.clone()
    }

    pub fn kind_name(&self) -> Ident {
        self.companions.kind.clone()
    }

    pub fn record_name(&self) -> Ident {
        self.companions.record.clone()
    }

    pub fn peek_name(&self) -> Ident {
        self.companions.peek.clone()
    }

    pub fn editor_name(&self) -> Ident {
        self.companions.editor.clone()
    }
}

impl super::Model {
    /// A name for a type parameter that hides nothing that the declarations name.
    pub fn generic(&self, name: &str) -> Ident {
        let mut name =
            if self.rust_words.contains("!") { format!("__{name}") } else { name.to_owned() };
        let is_taken = |name: &String| {
            self.name == name
                || self.types_by_name.contains_key(name)
                || self.rust_words.contains(name)
        };
        while is_taken(&name) {
            name.push('_');
        }
        Ident::new(&name, Span::call_site())
    }

    pub fn transaction_name(&self) -> Ident {
        self.transaction.clone()
    }
}

/// Users write the names that this gives, so its rules must never change.
fn snake_case(word: &str) -> String {
    let letters: Vec<char> = word.chars().collect();
    let mut snake = String::new();
    for (index, &letter) in letters.iter().enumerate() {
        if letter.is_uppercase() && index > 0 {
            let (before, after) = (letters[index - 1], letters.get(index + 1));
            let ends_acronym = after.is_some_and(|after| after.is_lowercase());
            if before != '_' && (!before.is_uppercase() || ends_acronym) {
                snake.push('_');
            }
        }
        snake.extend(letter.to_lowercase());
    }
    snake
}

fn plural(word: &str) -> String {
    if ["s", "x", "z", "ch", "sh"].iter().any(|ending| word.ends_with(ending)) {
        return format!("{word}es");
    }
    let is_consonant = |letter: char| letter.is_alphabetic() && !"aeiou".contains(letter);
    match word.strip_suffix('y') {
        Some(stem) if stem.ends_with(is_consonant) => format!("{stem}ies"),
        _ => format!("{word}s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_split_at_capitals_and_after_acronyms() {
        let words =
            ["avgGrade", "InvoiceLine", "HTTPServer", "userID", "x2Go", "a_B", "_a__b", "Élève"];
        let snakes = [
            "avg_grade",
            "invoice_line",
            "http_server",
            "user_id",
            "x2_go",
            "a_b",
            "_a__b",
            "élève",
        ];
        assert_eq!(words.map(snake_case), snakes);
    }

    #[test]
    fn plurals_are_regular() {
        let words = ["course", "category", "day", "address", "box", "match", "dish", "person", "y"];
        let plurals = [
            "courses",
            "categories",
            "days",
            "addresses",
            "boxes",
            "matches",
            "dishes",
            "persons",
            "ys",
        ];
        assert_eq!(words.map(plural), plurals);
    }

    #[test]
    fn keywords_become_usable_names() {
        let names =
            ["type", "gen", "self", "union"].map(|text| ident(text, Span::call_site()).to_string());
        assert_eq!(names, ["r#type", "r#gen", "self_", "union"]);
    }
}
