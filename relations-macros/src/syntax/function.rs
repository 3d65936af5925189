//! `fn name(p: T m) -> T m = expression`, and `execute expression`.

use proc_macro2::{Delimiter, Ident};

use super::cursor::{Cursor, parse_group};
use super::operators::{self, Depth};
use super::{Body, FunctionDecl, Markers, Signature, bounds, rust_type};
use crate::diagnostic::{Diagnostics, Result};

const FORM: &str = "a function is written `fn name(parameter: Type) -> Type = expression`";

/// After `fn`.
pub fn parse(
    cursor: &mut Cursor<'_>,
    markers: Markers,
    diagnostics: &mut Diagnostics,
) -> Result<FunctionDecl> {
    let name = cursor.expect_ident("the function's name")?;
    let group = cursor
        .eat_group(Delimiter::Parenthesis)
        .ok_or_else(|| cursor.expected("`(`").help(FORM))?;
    let parameters = parse_group(group, |cursor| cursor.separated(parameter))?;
    cursor.expect("->").map_err(|problem| problem.help(FORM))?;
    let result = signature(cursor)?;
    cursor
        .expect("=")
        .map_err(|problem| problem.help(format!("{FORM}, or `= {{ Rust code }}`")))?;
    Ok(FunctionDecl {
        markers,
        name,
        parameters,
        result: Some(result),
        body: body(cursor, diagnostics),
    })
}

/// After `execute`, which is the query's name.
pub fn execute(
    cursor: &mut Cursor<'_>,
    name: Ident,
    markers: Markers,
    diagnostics: &mut Diagnostics,
) -> FunctionDecl {
    FunctionDecl {
        markers,
        name,
        parameters: Vec::new(),
        result: None,
        body: body(cursor, diagnostics),
    }
}

/// An expression that does not parse is skipped, and its declaration kept.
pub fn body(cursor: &mut Cursor<'_>, diagnostics: &mut Diagnostics) -> Body {
    let body = diagnostics.report(operators::parse(cursor, Depth::default()));
    while body.is_none() && !cursor.at_next_declaration() {
        cursor.advance();
    }
    body
}

fn parameter(cursor: &mut Cursor<'_>) -> Result<(Ident, Signature)> {
    let name = cursor.expect_ident("a parameter's name").map_err(|problem| problem.help(FORM))?;
    cursor.expect(":").map_err(|problem| problem.help(FORM))?;
    Ok((name, signature(cursor)?))
}

fn signature(cursor: &mut Cursor<'_>) -> Result<Signature> {
    Ok(Signature { ty: rust_type::parse(cursor)?, bounds: bounds::parse(cursor)? })
}
