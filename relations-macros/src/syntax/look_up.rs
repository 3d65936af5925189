//! Parses what is between the brackets of `Type[member == value]` and `Type[member < value]`.

use proc_macro2::{Group, Ident};

use super::cursor::{Cursor, tokens_of};
use super::operators::{self, Depth};
use super::{Binary, Expr, ExprKind};
use crate::diagnostic::Result;

/// Whether the brackets start with a member and a comparison. A mistaken `member =` counts too, so
/// that it gets the error for a look-up.
pub fn starts(brackets: &Group) -> bool {
    let tokens = tokens_of(brackets.stream());
    let cursor = Cursor::new(&tokens, brackets.span_close());
    let sign = cursor.ahead(1);
    cursor.ident().is_some() && matches!(sign.punct(), Some('=' | '<' | '>')) && !sign.at("<+")
}

pub fn parse(ty: Ident, cursor: &mut Cursor<'_>, depth: Depth) -> Result<ExprKind> {
    let member = cursor.expect_ident("a member's name")?;
    let mut orderings = Binary::ALL.into_iter().filter(|(operator, ..)| operator.is_ordering());
    let Some((operator, ..)) = orderings.find(|(_, symbol, _)| cursor.eat(symbol)) else {
        cursor
            .expect("==")
            .map_err(|it| it.help("a look-up is written `Type[member == value]`"))?;
        return Ok(ExprKind::Lookup { ty, member, value: operators::parse(cursor, depth)?.into() });
    };
    let limits = limits(&member, operator, operators::parse(cursor, depth)?);
    Ok(ExprKind::Between { ty, member, limits })
}

/// `rest` is all that follows the first comparison operator. If it has the form
/// `limit && member < other`, there are two limits, and otherwise it is the only one.
fn limits(member: &Ident, first: Binary, rest: Expr) -> Vec<(Binary, Expr)> {
    let is_member = |side: &Expr| matches!(&side.kind, ExprKind::Name(name) if name.is_word && name.first == *member);
    let Expr { kind, place, height, written } = rest;
    let kind = match kind {
        ExprKind::Binary(limit, and, test) if and.kind == Binary::And => match test.kind {
            ExprKind::Binary(side, second, other)
                if second.kind.is_ordering() && is_member(&side) =>
            {
                return vec![(first, *limit), (second.kind, *other)];
            }
            kind => ExprKind::Binary(limit, and, Expr { kind, ..*test }.into()),
        },
        kind => kind,
    };
    vec![(first, Expr { kind, place, height, written })]
}
