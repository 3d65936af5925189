//! What operators work on: literals, names, calls, `if`, ranges and products.

use proc_macro2::{Delimiter, Group, Ident, TokenTree};

use super::cursor::{Cursor, parse_group, tokens_of};
use super::operators::{self, Depth, node};
use super::{Expr, ExprKind, Literal, Path, Pattern, rust_type, steps};
use crate::diagnostic::{Result, error};

pub fn parse(cursor: &mut Cursor<'_>, depth: Depth) -> Result<Expr> {
    let start = *cursor;
    let value = match whole_number_before_converse(*cursor) {
        Some(number) => {
            let number = node(ExprKind::Literal(number), cursor.place())?;
            cursor.advance();
            node(steps::step(number, cursor, depth)?, cursor.place_since(start))?
        }
        None => primary(cursor, depth)?,
    };
    steps::parse(value, start, cursor, depth)
}

/// Rust lexes the `2.` of `2.~a` as a float.
fn whole_number_before_converse(cursor: Cursor<'_>) -> Option<Literal> {
    let TokenTree::Literal(token) = cursor.peek()? else { return None };
    let digits = token.to_string().strip_suffix('.')?.replace('_', "");
    let number = Literal::Number { digits, is_float: false, suffix: String::new() };
    cursor.ahead(1).at("~").then_some(number)
}

fn primary(cursor: &mut Cursor<'_>, depth: Depth) -> Result<Expr> {
    let start = *cursor;
    let kind = match cursor.peek() {
        Some(TokenTree::Literal(token)) => {
            cursor.advance();
            ExprKind::Literal(literal(token)?)
        }
        Some(TokenTree::Group(group)) if group.delimiter() != Delimiter::Bracket => {
            cursor.advance();
            match group.delimiter() {
                Delimiter::Brace => ExprKind::Block(group.clone()),
                Delimiter::Parenthesis => {
                    return parse_group(group, |cursor| parenthesised(cursor, group, depth));
                }
                _ => return enclosed(group, depth).map(in_parentheses),
            }
        }
        Some(TokenTree::Ident(word)) if word == "true" || word == "false" => {
            cursor.advance();
            ExprKind::Literal(Literal::Bool(word.clone()))
        }
        Some(TokenTree::Ident(word)) if word == "self" && !cursor.ahead(1).at("::") => {
            return Err(error(word, "there is no `self` in an expression").help("write `this`"));
        }
        // Like a bare name, a bare converse or closure starts from `this`.
        Some(TokenTree::Punct(sign)) if matches!(sign.as_char(), '~' | '^' | '*') => {
            steps::step(node(ExprKind::This, cursor.place())?, cursor, depth)?
        }
        Some(TokenTree::Ident(word))
            if ["match", "let", "for", "loop", "while", "return"]
                .iter()
                .any(|rust| word == rust) =>
        {
            return Err(error(word, format!("an expression has no `{word}`"))
                .help("put it in a Rust block, `= { … }`, where `this` is the view"));
        }
        _ if cursor.eat_word("this") => ExprKind::This,
        _ if cursor.eat_word("none") => ExprKind::None,
        _ if cursor.eat_word("if") => conditional(cursor, depth)?,
        _ => named(cursor, depth)?,
    };
    node(kind, cursor.place_since(start))
}

fn enclosed(group: &Group, depth: Depth) -> Result<Expr> {
    parse_group(group, |cursor| operators::parse(cursor, depth))
}

fn in_parentheses(inner: Expr) -> Expr {
    Expr { written: inner.written.parenthesised(), ..inner }
}

/// An expression, a range or a product.
fn parenthesised(cursor: &mut Cursor<'_>, group: &Group, depth: Depth) -> Result<Expr> {
    let part = |cursor: &mut Cursor<'_>| {
        Ok((rust_type::part_name(cursor)?, operators::parse(cursor, depth)?))
    };
    let kind = match part(cursor)? {
        (None, only) if cursor.is_done() => return Ok(in_parentheses(only)),
        (None, start) if cursor.eat("..") => {
            let is_inclusive = cursor.eat("=");
            ExprKind::Range {
                bounds: [start, operators::parse(cursor, depth)?].into(),
                is_inclusive,
            }
        }
        first => {
            if !cursor.is_done() {
                cursor.expect(",")?;
            }
            let parts: Vec<_> = [first].into_iter().chain(cursor.separated(part)?).collect();
            rust_type::check_parts(parts.iter().map(|(name, _)| name.as_ref()), group)?;
            ExprKind::Tuple(parts)
        }
    };
    node(kind, group.span().into())
}

pub fn arguments(group: &Group, depth: Depth) -> Result<Vec<Expr>> {
    parse_group(group, |cursor| {
        cursor.separated(|cursor| {
            if cursor.at("|") { lambda(cursor, depth) } else { operators::parse(cursor, depth) }
        })
    })
}

fn lambda(cursor: &mut Cursor<'_>, depth: Depth) -> Result<Expr> {
    let start = *cursor;
    cursor.expect("|")?;
    let pattern = match cursor.eat_group(Delimiter::Parenthesis) {
        Some(group) => Pattern::Parts(
            parse_group(group, |cursor| cursor.separated(variable))?,
            group.span().into(),
        ),
        None => Pattern::Whole(variable(cursor)?),
    };
    cursor.expect("|")?;
    let body = operators::parse(cursor, depth)?;
    node(ExprKind::Lambda(pattern, body.into()), cursor.place_since(start))
}

fn variable(cursor: &mut Cursor<'_>) -> Result<Ident> {
    match cursor.ident() {
        Some(word) if word == "this" || word == "none" => {
            Err(error(word, format!("`{word}` already means something here"))
                .help("rename the variable"))
        }
        Some(word) if word == "_" => {
            cursor.advance();
            Ok(word.clone())
        }
        _ => cursor.expect_ident("a variable's name"),
    }
}

/// After `if`. A missing `else` is `else { none }`.
fn conditional(cursor: &mut Cursor<'_>, depth: Depth) -> Result<ExprKind> {
    let branch = |cursor: &mut Cursor<'_>| {
        enclosed(cursor.eat_group(Delimiter::Brace).ok_or_else(|| cursor.expected("`{`"))?, depth)
    };
    let condition = operators::parse(cursor, depth)?;
    let if_true = branch(cursor)?;
    let if_false = match cursor.eat_word("else") {
        false => node(ExprKind::None, condition.place)?,
        true if cursor.at_word("if") => primary(cursor, depth.deeper(*cursor)?)?,
        true => branch(cursor)?,
    };
    Ok(ExprKind::Conditional([condition, if_true, if_false].into()))
}

/// A name, a call or a look-up.
fn named(cursor: &mut Cursor<'_>, depth: Depth) -> Result<ExprKind> {
    let start = *cursor;
    let name = path(cursor, "an expression")?;
    if let Some(group) = cursor.eat_group(Delimiter::Parenthesis) {
        return Ok(ExprKind::Call(name, arguments(group, depth)?));
    }
    if let Some(group) = cursor.group(Delimiter::Bracket).filter(|group| starts_look_up(group)) {
        cursor.advance();
        return parse_group(group, |cursor| {
            let member = cursor.expect_ident("a member's name")?;
            cursor
                .expect("==")
                .map_err(|it| it.help("a look-up is written `Type[member == value]`"))?;
            Ok(ExprKind::Lookup {
                ty: name.first,
                member,
                value: operators::parse(cursor, depth)?.into(),
            })
        });
    }
    if cursor.at("!") && matches!(cursor.ahead(1).peek(), Some(TokenTree::Group(_))) {
        return Err(error(cursor.ahead(1).place_since(start), "an expression cannot call a macro")
            .help("put it in a Rust block, where `this` is the view: `{ format!(\"{}\", this.name()) }`"));
    }
    Ok(ExprKind::Name(name))
}

/// Whether the brackets start with `member ==`, or with `member =` by a slip.
fn starts_look_up(brackets: &Group) -> bool {
    let tokens = tokens_of(brackets.stream());
    let cursor = Cursor::new(&tokens, brackets.span_close());
    cursor.ident().is_some() && (cursor.ahead(1).at("==") || cursor.ahead(1).at("="))
}

pub fn path(cursor: &mut Cursor<'_>, what: &str) -> Result<Path> {
    let start = *cursor;
    cursor.eat("::");
    let first = match cursor.ident() {
        Some(root) if root == "$crate" => cursor.advance().map(|_| root.clone()),
        _ => None,
    };
    let first = first.map_or_else(|| cursor.expect_ident(what), Ok)?;
    let mut last = first.clone();
    while !cursor.at_colon() && cursor.eat("::") {
        if cursor.at("<") {
            rust_type::skip_angles(cursor)?;
        } else {
            last = cursor.expect_ident("a name")?;
        }
    }
    let tokens = cursor.since(start);
    Ok(Path {
        is_word: tokens.len() == 1 && first != "$crate",
        first,
        last,
        tokens: tokens.iter().cloned().collect(),
    })
}

fn literal(token: &proc_macro2::Literal) -> Result<Literal> {
    let number = |digits: &str, is_float, suffix: &str| {
        Ok(Literal::Number { digits: digits.to_owned(), is_float, suffix: suffix.to_owned() })
    };
    match syn::Lit::new(token.clone()) {
        syn::Lit::Int(int) => number(int.base10_digits(), false, int.suffix()),
        syn::Lit::Float(float) => number(float.base10_digits(), true, float.suffix()),
        syn::Lit::Byte(byte) => number(&byte.value().to_string(), false, "u8"),
        syn::Lit::Char(_) => Ok(Literal::Char(token.clone())),
        syn::Lit::Str(_) => Ok(Literal::Text(token.clone())),
        _ => Err(error(token.span(), "an expression cannot have this kind of literal")
            .help("put it in a Rust block: `{ … }`")),
    }
}
