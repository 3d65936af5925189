//! Parses methods and queries: `fn name(p: T m) -> T m = expression`, and `execute expression`.

use proc_macro2::{Delimiter, Ident};

use super::cursor::{Cursor, parse_group};
use super::operators::{self, Depth};
use super::{Body, FunctionDecl, Markers, Signature, bounds, rust_type};
use crate::diagnostic::{Diagnostics, Result, error};
use crate::multiplicity::{Bounds, Multiplicity};

const FORM: &str = "a function is written `fn name(parameter: Type) -> Type = expression`";

/// Parses what follows `fn`.
pub fn parse(
    cursor: &mut Cursor<'_>,
    markers: Markers,
    is_abstract: bool,
    diagnostics: &mut Diagnostics,
) -> Result<FunctionDecl> {
    let name = cursor.expect_ident("the function's name")?;
    if cursor.at("<") {
        return Err(error(cursor.place(), "a function of the model cannot be generic")
            .help("write it in Rust, in an `impl` of the view or of the model"));
    }
    let group = cursor
        .eat_group(Delimiter::Parenthesis)
        .ok_or_else(|| cursor.expected("`(`").help(FORM))?;
    let (these, parameters) =
        parse_group(group, |cursor| Ok((these(cursor)?, cursor.separated(parameter)?)))?;
    cursor.expect("->").map_err(|problem| problem.help(FORM))?;
    let result = signature(cursor)?;
    let body = definition(cursor, is_abstract, diagnostics)?.ok_or_else(|| {
        cursor
            .expected("`=`")
            .help(format!("{FORM}; one that only subtypes define starts with `abstract`"))
    })?;
    Ok(FunctionDecl { markers, name, these, parameters, result: Some(result), body })
}

/// Parses the `= expression` after a member's type. Returns `None` for a stored member, which has
/// no body.
pub fn definition(
    cursor: &mut Cursor<'_>,
    is_abstract: bool,
    diagnostics: &mut Diagnostics,
) -> Result<Option<Body>> {
    match (is_abstract, cursor.at("=")) {
        (true, true) => Err(error(cursor.place(), "an abstract member has no expression")
            .help("remove `abstract`; subtypes can override it all the same")),
        (true, false) => Ok(Some(Body::Abstract)),
        (false, _) => Ok(cursor.eat("=").then(|| body(cursor, diagnostics))),
    }
}

/// Parses the receiver `these` of a plural method, if it is there. It is `*` unless `+` follows.
fn these(cursor: &mut Cursor<'_>) -> Result<Option<(Ident, Bounds)>> {
    if cursor.at_word("self") || cursor.at_word("this") || cursor.at("&") {
        return Err(error(cursor.place(), "a method does not list its receiver")
            .help("remove it; the expression has `this` anyway"));
    }
    if !cursor.at_word("these") {
        return Ok(None);
    }
    let name = cursor.expect_ident("`these`")?;
    let is_required = !cursor.eat("*") && cursor.eat("+");
    if !cursor.is_done() {
        cursor
            .expect(",")
            .map_err(|problem| problem.help("write `these`, or `these+` for at least one"))?;
    }
    Ok(Some((name, Multiplicity::new(is_required, true).into())))
}

/// Parses what follows `execute`. That word is also the query's name.
pub fn execute(
    cursor: &mut Cursor<'_>,
    name: Ident,
    markers: Markers,
    diagnostics: &mut Diagnostics,
) -> FunctionDecl {
    FunctionDecl {
        markers,
        name,
        these: None,
        parameters: Vec::new(),
        result: None,
        body: body(cursor, diagnostics),
    }
}

/// Parses an expression. If that fails it is skipped, and the declaration is kept without it.
fn body(cursor: &mut Cursor<'_>, diagnostics: &mut Diagnostics) -> Body {
    let start = *cursor;
    let body = operators::parse(cursor, Depth::default());
    let body = body.map_err(|diagnostic| diagnostics.push_and_mute(diagnostic)).ok();
    while body.is_none() && !cursor.at_next_declaration() {
        cursor.advance();
    }
    body.map_or(Body::Broken, |body| {
        Body::Expr(body.into(), cursor.since(start).iter().cloned().collect())
    })
}

fn parameter(cursor: &mut Cursor<'_>) -> Result<(Ident, Signature)> {
    let name = cursor.expect_ident("a parameter's name").map_err(|problem| problem.help(FORM))?;
    cursor.expect(":").map_err(|problem| problem.help(FORM))?;
    Ok((name, signature(cursor)?))
}

fn signature(cursor: &mut Cursor<'_>) -> Result<Signature> {
    Ok(Signature { ty: rust_type::parse(cursor)?, bounds: bounds::parse(cursor)? })
}
