//! Parses expressions with operators, by precedence climbing over the table [`Binary::ALL`].
//!
//! After an operator, the right operand takes only operators that bind more tightly. So in
//! `a + b * c - d`, the right operand of `+` is `b * c`, and `-` gets `a + b * c` as its left one.

use proc_macro2::Delimiter;

use super::cursor::{Cursor, parse_group};
use super::{
    Binary, CONDITIONAL_PRECEDENCE, Expr, ExprKind, Literal, Operator, TypeRef, Unary, Written,
    operand,
};
use crate::diagnostic::{Diagnostic, Place, Result, error};

/// The greatest depth of an expression. Every later stage recurses over it, and so does rustc, so
/// without a limit they could overflow the stack.
pub const MAX_DEPTH: usize = 128;

/// How many expressions enclose the one being read.
#[derive(Clone, Copy, Default)]
pub struct Depth(usize);

impl Depth {
    pub fn deeper(self, cursor: Cursor<'_>) -> Result<Self> {
        if self.0 < MAX_DEPTH { Ok(Self(self.0 + 1)) } else { Err(too_deep(cursor.place())) }
    }
}

fn too_deep(place: Place) -> Diagnostic {
    error(place, format!("this expression is nested more than {MAX_DEPTH} deep"))
        .help("give a part of it a name, as a derived member of its own")
}

/// Makes an expression, unless it is too high. [`Depth`] alone would not limit that, since a chain
/// such as `a + b + c` is parsed in a loop.
pub fn node(kind: ExprKind, place: Place) -> Result<Expr> {
    let height = kind.operand_height() + 1;
    if height > MAX_DEPTH {
        Err(too_deep(place.end.into()))
    } else {
        Ok(Expr { written: Written::of(&kind), kind, place, height })
    }
}

/// Reads as far as an expression goes: it ends at a comma, or at a word that is no operator.
pub fn parse(cursor: &mut Cursor<'_>, depth: Depth) -> Result<Expr> {
    binding_at_least(0, cursor, depth.deeper(*cursor)?)
}

/// Parses an expression whose operators all have at least this precedence.
fn binding_at_least(precedence: u8, cursor: &mut Cursor<'_>, depth: Depth) -> Result<Expr> {
    let start = *cursor;
    let mut left = cast(cursor, depth)?;
    loop {
        let at_operator = *cursor;
        let operator = Binary::ALL.into_iter().find(|(_, symbol, _)| {
            cursor.at(symbol) || cursor.at_word(symbol) && !cursor.at_named_member()
        });
        let kind = match operator {
            Some((kind, symbol, tightness)) if tightness >= precedence => {
                *cursor = cursor.ahead(if kind == Binary::In { 1 } else { symbol.len() });
                let operator = Operator { kind, place: cursor.place_since(at_operator) };
                let right = binding_at_least(tightness + 1, cursor, depth)?;
                ExprKind::Binary(left.into(), operator, right.into())
            }
            None if precedence <= CONDITIONAL_PRECEDENCE && cursor.eat("?") => {
                let if_true = parse(cursor, depth)?;
                cursor.expect(":")?;
                let if_false =
                    binding_at_least(CONDITIONAL_PRECEDENCE, cursor, depth.deeper(*cursor)?)?;
                ExprKind::Conditional([left, if_true, if_false].into())
            }
            None if cursor.at("=") => {
                return Err(
                    error(cursor.place(), "an expression cannot assign").help("compare with `==`")
                );
            }
            _ => return Ok(left),
        };
        left = node(kind, cursor.place_since(start))?;
    }
}

fn cast(cursor: &mut Cursor<'_>, depth: Depth) -> Result<Expr> {
    let start = *cursor;
    let mut value = unary(cursor, depth)?;
    // Commas are optional, so `as:` is the start of a member that is called `as`.
    while !cursor.ahead(1).at_colon() && cursor.eat_word("as") {
        let word = match cursor.eat_group(Delimiter::None) {
            Some(fragment) => parse_group(fragment, |cursor| cursor.expect_ident("a type's name"))?,
            None => cursor.expect_ident("a type's name")?,
        };
        value = node(ExprKind::Cast(value.into(), TypeRef::word(word)), cursor.place_since(start))?;
    }
    Ok(value)
}

fn unary(cursor: &mut Cursor<'_>, depth: Depth) -> Result<Expr> {
    let start = *cursor;
    let kind = match cursor.punct() {
        Some('!') => Unary::Not,
        Some('-') => Unary::Negate,
        Some('&') => Unary::Borrow,
        _ => return operand::parse(cursor, depth),
    };
    cursor.advance();
    let mut value = unary(cursor, depth.deeper(*cursor)?)?;
    let place = cursor.place_since(start);
    match &mut value.kind {
        // A sign is part of its literal, so that `-128` is an `i8` and `/ -2` has a value.
        ExprKind::Literal(Literal::Number { digits, .. })
            if kind == Unary::Negate && !digits.starts_with('-') =>
        {
            digits.insert(0, '-');
            node(value.kind, place)
        }
        _ => node(ExprKind::Unary(Operator { kind, place: start.place() }, value.into()), place),
    }
}
