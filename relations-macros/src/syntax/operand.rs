//! Parses operands: literals, names, calls, `if`, `let`, ranges and products.

use proc_macro2::{Delimiter, Group, Ident, TokenTree};

use super::cursor::{Cursor, parse_group};
use super::operators::{self, Depth, node};
use super::{Expr, ExprKind, Literal, Path, Pattern, look_up, rust_type, steps};
use crate::diagnostic::{Diagnostic, Result, error};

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

/// The integer in `2.~a`, where Rust's lexer takes `2.` for a float.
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
        _ if starts_let(*cursor) => binding(cursor, depth)?,
        Some(TokenTree::Ident(word)) if word == "let" => {
            return Err(error(word, "this `let` has no name and value").help(
                "write `let name = value; expression`, or for a member of that name `this.let`",
            ));
        }
        Some(TokenTree::Ident(word))
            if ["match", "for", "loop", "while", "return"].iter().any(|rust| word == rust) =>
        {
            return Err(error(word, format!("an expression has no `{word}`"))
                .help("put it in a Rust block, `= { … }`, where `this` is the view"));
        }
        _ if cursor.eat_word("this") => ExprKind::This,
        _ if cursor.eat_word("none") => ExprKind::None,
        _ if cursor.eat_word("if") => return conditional(cursor, start, depth),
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

/// Parses what is in parentheses: an expression, a range or a product.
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
    let first = pattern(cursor)?;
    let second = cursor.eat(",").then(|| pattern(cursor)).transpose()?;
    cursor.expect("|")?;
    let body = operators::parse(cursor, depth)?.into();
    let kind = match second {
        Some(second) => ExprKind::TwoPartLambda([first, second], body),
        None => ExprKind::Lambda(first, body),
    };
    node(kind, cursor.place_since(start))
}

fn starts_let(cursor: Cursor<'_>) -> bool {
    let name = cursor.ahead(1);
    cursor.at_word("let")
        && (name.ident().is_some() || name.group(Delimiter::Parenthesis).is_some())
}

/// Parses `let x = e; body`. The body extends as far as an expression can.
fn binding(cursor: &mut Cursor<'_>, depth: Depth) -> Result<ExprKind> {
    let form = |problem: Diagnostic| {
        problem.help("write `let name = value; expression`, with no type and no `mut`")
    };
    cursor.advance();
    let pattern = pattern(cursor)?;
    cursor.expect("=").map_err(form)?;
    let value = operators::parse(cursor, depth)?;
    cursor.expect(";").map_err(form)?;
    Ok(ExprKind::Let(pattern, [value, operators::parse(cursor, depth)?].into()))
}

fn pattern(cursor: &mut Cursor<'_>) -> Result<Pattern> {
    let Some(group) = cursor.eat_group(Delimiter::Parenthesis) else {
        return variable(cursor).map(Pattern::Whole);
    };
    Ok(Pattern::Parts(
        parse_group(group, |cursor| cursor.separated(variable))?,
        group.span().into(),
    ))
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

/// Parses what follows `if`. A missing `else` means `else { none }`.
fn conditional(cursor: &mut Cursor<'_>, start: Cursor<'_>, depth: Depth) -> Result<Expr> {
    let branch = |cursor: &mut Cursor<'_>| {
        enclosed(cursor.eat_group(Delimiter::Brace).ok_or_else(|| cursor.expected("`{`"))?, depth)
    };
    let condition = operators::parse(cursor, depth)?;
    let if_true = branch(cursor)?;
    let mut text = format!("if {condition} {{ {if_true} }}");
    let if_false = match cursor.eat_word("else") {
        false => node(ExprKind::None, condition.place)?,
        true if cursor.at_word("if") => primary(cursor, depth.deeper(*cursor)?)
            .inspect(|next| text += &format!(" else {next}"))?,
        true => branch(cursor).inspect(|last| text += &format!(" else {{ {last} }}"))?,
    };
    let kind = ExprKind::Conditional([condition, if_true, if_false].into());
    let whole = node(kind, cursor.place_since(start))?;
    Ok(Expr { written: whole.written.spelled(&text), ..whole })
}

/// Parses a name, a call or a look-up.
fn named(cursor: &mut Cursor<'_>, depth: Depth) -> Result<ExprKind> {
    let start = *cursor;
    let name = path(cursor, "an expression")?;
    if let Some(group) = cursor.eat_group(Delimiter::Parenthesis) {
        return Ok(ExprKind::Call(name, arguments(group, depth)?));
    }
    if let Some(group) = cursor.group(Delimiter::Bracket).filter(|group| look_up::starts(group)) {
        cursor.advance();
        return parse_group(group, |cursor| look_up::parse(name.first, cursor, depth));
    }
    if cursor.at("!") && matches!(cursor.ahead(1).peek(), Some(TokenTree::Group(_))) {
        return Err(error(cursor.ahead(1).place_since(start), "an expression cannot call a macro")
            .help("put it in a Rust block, where `this` is the view: `{ format!(\"{}\", this.name()) }`"));
    }
    Ok(ExprKind::Name(name))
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
