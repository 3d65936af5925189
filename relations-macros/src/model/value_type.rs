//! The Rust type of an attribute, as far as its spelling tells. A macro cannot resolve aliases or
//! imports, so all but the primitives and `String` are opaque to it.

use std::fmt;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::syntax::{self, TypeRef};

const PRIMITIVES: [&str; 16] = [
    "bool", "char", "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32",
    "u64", "u128", "usize",
];

#[derive(Clone, Debug)]
pub enum ValueType {
    /// A number, `bool` or `char`: read by value.
    Primitive(&'static str),
    /// Read as `&str`.
    String,
    /// Read by reference.
    Other(TokenStream),
}

impl ValueType {
    /// The type that is written. `Int` and `Boolean` are the paper's names for `i64` and `bool`.
    pub fn spelled(ty: &TypeRef) -> Self {
        let spelling = ty.tokens.to_string().replace(' ', "");
        match spelling.trim_start_matches("::") {
            "Int" => Self::Primitive("i64"),
            "Boolean" => Self::Primitive("bool"),
            "String" | "std::string::String" => Self::String,
            word => Self::primitive(word).map_or(Self::Other(ty.tokens.clone()), Self::Primitive),
        }
    }

    pub fn primitive(word: &str) -> Option<&'static str> {
        PRIMITIVES.into_iter().find(|primitive| *primitive == word)
    }

    /// If this is an `Option` or a collection of `std`, returns its item type, and the symbol of
    /// the multiplicity that could replace it.
    pub fn contained(&self) -> Option<(String, char)> {
        let spelling = self.to_string();
        let (path, item) = spelling.strip_suffix('>')?.split_once('<')?;
        let symbol = match path.rsplit("::").next()? {
            "Option" => '?',
            "Vec" | "VecDeque" | "LinkedList" | "HashSet" | "BTreeSet" => '*',
            _ => return None,
        };
        Some((item.to_owned(), symbol))
    }

    /// A text that two types share only if they are the same type.
    pub fn identity(&self) -> String {
        fn spelled(tokens: TokenStream) -> String {
            let of = |token| match token {
                // Which crate it stands for depends on the macro that wrote it.
                TokenTree::Ident(word) if word == "$crate" => syntax::context_of(word.span()),
                TokenTree::Group(it) if it.delimiter() == Delimiter::None => spelled(it.stream()),
                TokenTree::Group(it) => format!("{:?}({})", it.delimiter(), spelled(it.stream())),
                other => format!("{other} "),
            };
            tokens.into_iter().map(of).collect()
        }
        match self {
            Self::Other(tokens) => spelled(syntax::with_fragments_whole(tokens.clone())),
            _ => self.to_string(),
        }
    }

    /// False only if the spellings show two different types.
    pub fn may_be(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Primitive(a), Self::Primitive(b)) => a == b,
            (Self::String, Self::String) | (Self::Other(_), Self::Other(_)) => true,
            _ => false,
        }
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Self::Primitive("f32" | "f64"))
    }
}

impl fmt::Display for ValueType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Primitive(name) => f.write_str(name),
            Self::String => f.write_str("String"),
            Self::Other(tokens) => {
                // The spacing of printed tokens depends on where they came from.
                let spaced = syntax::text_of(tokens).replace('\n', " ");
                let tight = [" ::", ":: ", " <", "< ", " >", " ,", " ;", "& "];
                f.write_str(&tight.iter().fold(spaced, |text, gap| text.replace(gap, gap.trim())))
            }
        }
    }
}
