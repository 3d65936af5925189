//! Parses the *steps* that can follow an operand: a member `.a`, a method `.a(…)`, a converse
//! `.~a`, a closure `.^a` or `.*a`, and a position `.0`.

use proc_macro2::{Delimiter, Group, TokenTree};

use super::cursor::{Cursor, parse_group};
use super::operand::{arguments, path};
use super::operators::{self, Depth, node};
use super::{Expr, ExprKind, Index, Step};
use crate::diagnostic::{Result, error};

/// Reads the steps after `value`, which began at `start`.
pub fn parse(
    mut value: Expr,
    start: Cursor<'_>,
    cursor: &mut Cursor<'_>,
    depth: Depth,
) -> Result<Expr> {
    let mut has_dot = false;
    loop {
        if let Some(brackets) = cursor.eat_group(Delimiter::Bracket) {
            let index = index(brackets, depth);
            value = node(ExprKind::Index(value.into(), index), cursor.place_since(start))?;
            continue;
        }
        if !std::mem::take(&mut has_dot) && (cursor.at("..") || !cursor.eat(".")) {
            return Ok(value);
        }
        let Some(TokenTree::Literal(literal)) = cursor.peek() else {
            value = node(step(value, cursor, depth)?, cursor.place_since(start))?;
            continue;
        };
        // Rust lexes the `0.1` of `p.0.1`, and the `0.` of `p.0.*x`, as floats.
        cursor.advance();
        let text = literal.to_string();
        has_dot = text.ends_with('.');
        for digits in text.split_terminator('.') {
            let position = digits.parse().map_err(|_| {
                error(
                    literal.span(),
                    format!("expected a member's name or a position, found `{text}`"),
                )
            })?;
            value = node(
                ExprKind::Position(value.into(), position, literal.span()),
                cursor.place_since(start),
            )?;
        }
    }
}

fn index(brackets: &Group, depth: Depth) -> Index {
    let text = match parse_group(brackets, |cursor| operators::parse(cursor, depth)) {
        Ok(expr) => expr.to_string(),
        Err(_) => brackets.stream().to_string().replace(" ..", "..").replace(".. ", ".."),
    };
    Index { text }
}

/// Parses one step after its dot, unless it is a position.
pub fn step(source: Expr, cursor: &mut Cursor<'_>, depth: Depth) -> Result<ExprKind> {
    let is_reflexive = cursor.at("*");
    if cursor.eat("^") || cursor.eat("*") {
        return Ok(ExprKind::Closure {
            source: source.into(),
            step: member_or_converse(cursor)?,
            is_reflexive,
        });
    }
    if cursor.at("~") {
        return Ok(ExprKind::Step(source.into(), member_or_converse(cursor)?));
    }
    let name = path(cursor, "a member's name")?;
    match cursor.eat_group(Delimiter::Parenthesis) {
        Some(group) => Ok(ExprKind::Method(source.into(), name, arguments(group, depth)?)),
        None if name.is_word => Ok(ExprKind::Step(source.into(), Step::Member(name.first))),
        None => Err(cursor.expected("`(`")),
    }
}

fn member_or_converse(cursor: &mut Cursor<'_>) -> Result<Step> {
    let step = named_step(cursor)?;
    if cursor.group(Delimiter::Parenthesis).is_some() {
        let call = error(cursor.place(), "`*`, `^` and `~` take a member, and not a call");
        return Err(call.help(
            "declare a member without parameters for one step, or search in a Rust block `{ … }`",
        ));
    }
    Ok(step)
}

fn named_step(cursor: &mut Cursor<'_>) -> Result<Step> {
    if !cursor.eat("~") {
        return cursor.expect_ident("a member's name").map(Step::Member);
    }
    let first = cursor.expect_ident("a member's name")?;
    if cursor.at_colon() || !cursor.eat("::") {
        return Ok(Step::Converse { ty: None, name: first });
    }
    Ok(Step::Converse { ty: Some(first), name: cursor.expect_ident("a member's name")? })
}
