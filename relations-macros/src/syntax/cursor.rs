//! A position in a list of tokens, with any amount of look-ahead.
//!
//! Operators are matched one character at a time, because Rust's lexer joins `?=`, `!=` and `>*`
//! where this language means two things.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};

use crate::diagnostic::{Diagnostic, Place, Result, error};

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    tokens: &'a [TokenTree],
    position: usize,
    /// The closing bracket, which an error points at if there are no tokens at all.
    close: Span,
}

/// The tokens of a stream. The invisible groups that `macro_rules!` puts around a visibility or a
/// single token are unwrapped, and others are kept.
pub fn tokens_of(stream: TokenStream) -> Vec<TokenTree> {
    let mut tokens = Vec::new();
    for token in stream {
        match &token {
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                let inner = tokens_of(group.stream());
                let is_visibility =
                    matches!(inner.first(), Some(TokenTree::Ident(i)) if i == "pub");
                if inner.len() <= 1 || is_visibility {
                    tokens.extend(inner);
                } else {
                    tokens.push(token);
                }
            }
            _ => tokens.push(token),
        }
    }
    tokens
}

/// Parses the whole contents of a group.
pub fn parse_group<T>(
    group: &Group,
    parse: impl FnOnce(&mut Cursor<'_>) -> Result<T>,
) -> Result<T> {
    let tokens = tokens_of(group.stream());
    let mut cursor = Cursor::new(&tokens, group.span_close());
    let parsed = parse(&mut cursor)?;
    match cursor.peek() {
        None => Ok(parsed),
        Some(token) => Err(error(token, format!("unexpected {}", describe(token)))),
    }
}

fn describe(token: &TokenTree) -> String {
    match token {
        TokenTree::Group(group) => match group.delimiter() {
            Delimiter::Parenthesis => "`(`".to_owned(),
            Delimiter::Bracket => "`[`".to_owned(),
            Delimiter::Brace => "`{`".to_owned(),
            Delimiter::None => format!("`{group}`"),
        },
        other => format!("`{other}`"),
    }
}

impl<'a> Cursor<'a> {
    pub fn new(tokens: &'a [TokenTree], close: Span) -> Self {
        Self { tokens, position: 0, close }
    }

    pub fn is_done(self) -> bool {
        self.peek().is_none()
    }

    pub fn peek(self) -> Option<&'a TokenTree> {
        self.tokens.get(self.position)
    }

    /// A cursor that is `count` tokens further on.
    pub fn ahead(self, count: usize) -> Self {
        Self { position: (self.position + count).min(self.tokens.len()), ..self }
    }

    pub fn advance(&mut self) -> Option<&'a TokenTree> {
        let token = self.peek();
        *self = self.ahead(1);
        token
    }

    /// The tokens passed since `start`.
    pub fn since(self, start: Self) -> &'a [TokenTree] {
        &self.tokens[start.position.min(self.position)..self.position]
    }

    /// The place of the tokens passed since `start`, or of the next one if there are none.
    pub fn place_since(self, start: Self) -> Place {
        match self.since(start) {
            [] => self.place(),
            [only] => only.into(),
            [first, .., last] => Place::from(first).to(last),
        }
    }

    /// The place of the next token, or at the end that of the last one.
    pub fn place(self) -> Place {
        self.peek().or(self.tokens.last()).map_or(self.close.into(), Place::from)
    }

    /// The error "expected `what`", which points at the next token.
    pub fn expected(self, what: &str) -> Diagnostic {
        match (self.peek(), self.tokens.last()) {
            (Some(token), _) => error(token, format!("expected {what}, found {}", describe(token))),
            (None, Some(last)) => error(last, format!("expected {what} after {}", describe(last))),
            (None, None) => error(self.close, format!("expected {what}")),
        }
    }

    pub fn punct(self) -> Option<char> {
        match self.peek() {
            Some(TokenTree::Punct(punct)) => Some(punct.as_char()),
            _ => None,
        }
    }

    pub fn at(self, operator: &str) -> bool {
        operator.chars().enumerate().all(|(offset, c)| self.ahead(offset).punct() == Some(c))
    }

    /// Whether the cursor is at a `:` that does not start a `::`. In `name:::std::…`, the first one
    /// does not.
    pub fn at_colon(self) -> bool {
        self.at(":") && (!self.at("::") || self.at(":::"))
    }

    /// Whether the cursor is at `name:`.
    pub fn at_named_member(self) -> bool {
        self.ident().is_some() && self.ahead(1).at_colon()
    }

    /// Whether the cursor is at the end, a separator, a marker or a keyword. Parsing resumes there
    /// after a broken expression.
    pub fn at_next_declaration(self) -> bool {
        let is_keyword = ["fn", "abstract", "entity", "relation", "execute"]
            .iter()
            .any(|word| self.at_word(word));
        self.is_done()
            || matches!(self.punct(), Some(',' | ';' | '#'))
            || is_keyword && self.ahead(1).ident().is_some()
    }

    pub fn eat(&mut self, operator: &str) -> bool {
        let found = self.at(operator);
        if found {
            *self = self.ahead(operator.len());
        }
        found
    }

    pub fn expect(&mut self, operator: &str) -> Result<()> {
        if self.eat(operator) { Ok(()) } else { Err(self.expected(&format!("`{operator}`"))) }
    }

    pub fn ident(self) -> Option<&'a Ident> {
        match self.peek() {
            Some(TokenTree::Ident(ident)) => Some(ident),
            _ => None,
        }
    }

    pub fn at_word(self, word: &str) -> bool {
        self.ident().is_some_and(|ident| ident == word)
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.at_word(word) && self.advance().is_some()
    }

    pub fn expect_ident(&mut self, what: &str) -> Result<Ident> {
        // `_` and `$crate` lex as identifiers, but nothing can be named so.
        let is_name = |ident: &&Ident| *ident != "_" && *ident != "$crate";
        let ident = self.ident().filter(is_name).ok_or_else(|| self.expected(what))?;
        self.advance();
        Ok(ident.clone())
    }

    pub fn group(self, delimiter: Delimiter) -> Option<&'a Group> {
        match self.peek() {
            Some(TokenTree::Group(group)) if group.delimiter() == delimiter => Some(group),
            _ => None,
        }
    }

    pub fn eat_group(&mut self, delimiter: Delimiter) -> Option<&'a Group> {
        self.group(delimiter).inspect(|_| *self = self.ahead(1))
    }

    /// Parses all remaining tokens as a comma-separated list, which may have a trailing comma.
    pub fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.is_done() {
            items.push(item(self)?);
            if !self.is_done() {
                self.expect(",")?;
            }
        }
        Ok(items)
    }
}
