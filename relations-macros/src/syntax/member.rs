//! Parses the members and shortcuts between a type's braces.
//!
//! There are two notations: the Rust-like `grade: i64?`, and `Int? grade` from the paper by Harkes
//! and Visser. Commas are optional, so the parser must tell from the next tokens where a member
//! ends.

use proc_macro2::{Delimiter, Group, Ident};

use super::cursor::{Cursor, tokens_of};
use super::{
    InverseDecl, Markers, MemberDecl, ShortcutDecl, ShortcutSide, TypeDecl, TypeKind, TypeRef,
    bounds, function, markers, rust_type,
};
use crate::diagnostic::{Diagnostics, Result, error};
use crate::multiplicity::Multiplicity;

pub fn parse_body(body: &Group, decl: &mut TypeDecl, diagnostics: &mut Diagnostics) {
    let tokens = tokens_of(body.stream());
    let mut cursor = Cursor::new(&tokens, body.span_close());
    let mut is_after_separator = false;
    while !cursor.is_done() {
        let is_at_marker = cursor.at("#") && cursor.ahead(1).group(Delimiter::Bracket).is_some();
        if is_after_separator && (is_at_marker || cursor.at_named_member()) {
            diagnostics.unmute();
        }
        let markers = markers::parse(&mut cursor, diagnostics);
        let start = cursor;
        if let Err(diagnostic) = entry(&mut cursor, markers, decl, diagnostics) {
            diagnostics.push_misreading(diagnostic);
            decl.is_partial = true;
            if cursor.since(start).is_empty() {
                cursor.advance();
            }
            while !cursor.at_next_declaration() && !cursor.at_named_member() {
                cursor.advance();
            }
        }
        is_after_separator = cursor.at(",") || cursor.at(";");
        while cursor.eat(",") || cursor.eat(";") {}
    }
}

fn at_shortcut(cursor: Cursor<'_>) -> bool {
    cursor.ident().is_some() && cursor.ahead(1).at(".")
}

fn is_capitalised(ident: &Ident) -> bool {
    ident.to_string().starts_with(char::is_uppercase)
}

/// Takes the next word if it is a name in the current member, and not the start of the next member.
fn trailing_name(cursor: &mut Cursor<'_>) -> Result<Option<Ident>> {
    let Some(ident) = cursor.ident() else { return Ok(None) };
    let at_method = ident == "fn" && cursor.ahead(2).group(Delimiter::Parenthesis).is_some();
    let at_abstract = ident == "abstract" && cursor.ahead(1).ident().is_some();
    if at_method
        || at_abstract
        || is_capitalised(ident)
        || cursor.at_named_member()
        || at_shortcut(*cursor)
    {
        return Ok(None);
    }
    cursor.expect_ident("a name").map(Some)
}

/// How many tokens `pub` or `pub(…)` takes, if it stands here before a member.
fn visibility_length(cursor: Cursor<'_>) -> Option<usize> {
    let length = 1 + usize::from(cursor.ahead(1).group(Delimiter::Parenthesis).is_some());
    (cursor.at_word("pub") && cursor.ahead(length).ident().is_some()).then_some(length)
}

fn skip_visibility(cursor: &mut Cursor<'_>, diagnostics: &mut Diagnostics) {
    let (start, Some(length)) = (*cursor, visibility_length(*cursor)) else { return };
    *cursor = cursor.ahead(length);
    let misplaced =
        error(cursor.place_since(start), "a member takes its visibility from the model");
    diagnostics
        .push(misplaced.help("remove it; to narrow all of them, write `pub(crate) model Name;`"));
}

/// Parses one member, method or shortcut, and adds it to `decl`.
fn entry(
    cursor: &mut Cursor<'_>,
    markers: Markers,
    decl: &mut TypeDecl,
    diagnostics: &mut Diagnostics,
) -> Result<()> {
    skip_visibility(cursor, diagnostics);
    let is_abstract = cursor.ahead(1).ident().is_some() && cursor.eat_word("abstract");
    let start = *cursor;
    if cursor.at_word("override") && cursor.ahead(1).ident().is_some() {
        diagnostics.push(
            error(cursor.place(), "there is no `override`")
                .help("remove it; a member overrides the inherited one of its name"),
        );
        cursor.advance();
        return Ok(());
    }
    if !is_abstract && at_shortcut(*cursor) {
        let first = shortcut_side(cursor)?;
        cursor.expect("<->")?;
        let sides = [first, shortcut_side(cursor)?];
        if decl.kind == TypeKind::Entity {
            return Err(error(cursor.place_since(start), "only a relation can have shortcuts")
                .help(format!("declare it as `relation {}`", decl.name)));
        }
        decl.shortcuts.push(ShortcutDecl { markers, sides });
    } else if cursor.at_named_member() || cursor.ident().is_some_and(is_capitalised) {
        let mut member = match cursor.at_named_member() {
            true => rust_member(cursor, markers)?,
            false => paper_member(cursor, markers, decl.kind)?,
        };
        if member.name.is_some() {
            member.body = function::definition(cursor, is_abstract, diagnostics)?;
        }
        decl.members.push(member);
    } else if cursor.eat_word("fn") {
        decl.methods.push(function::parse(cursor, markers, is_abstract, diagnostics)?);
    } else {
        let expected =
            if cursor.ident().is_some() && cursor.advance().is_some() { "`:`" } else { "a member" };
        return Err(cursor.expected(expected).help("a member is written `name: Type`"));
    }
    // Commas are optional, but what follows must be able to start a member.
    if cursor.at_next_declaration() || cursor.ident().is_some() {
        return Ok(());
    }
    Err(cursor.expected("`,`"))
}

fn shortcut_side(cursor: &mut Cursor<'_>) -> Result<ShortcutSide> {
    let role = cursor.expect_ident("a role's name")?;
    cursor.expect(".")?;
    Ok(ShortcutSide { role, name: cursor.expect_ident("the shortcut's name")? })
}

/// `name: Type m <- m inverse`
fn rust_member(cursor: &mut Cursor<'_>, markers: Markers) -> Result<MemberDecl> {
    let name = Some(cursor.expect_ident("a member's name")?);
    cursor.expect(":")?;
    let ty = rust_type::parse(cursor)?;
    let bounds = bounds::parse(cursor)?;
    Ok(MemberDecl { markers, name, ty, bounds, inverse: inverse(cursor)?, body: None })
}

/// `Type m name <- m inverse`, or the role `Type m`, where `m` is the inverse's multiplicity.
fn paper_member(cursor: &mut Cursor<'_>, markers: Markers, owner: TypeKind) -> Result<MemberDecl> {
    let start = *cursor;
    let ty = TypeRef::word(cursor.expect_ident("a type")?);
    let bounds = bounds::parse(cursor)?;
    let place = cursor.place_since(start);
    let name = trailing_name(cursor)?;
    let inverse = inverse(cursor)?;
    let one = Multiplicity::One.into();
    match (&name, inverse) {
        (Some(_), inverse) => Ok(MemberDecl { markers, name, ty, bounds, inverse, body: None }),
        (None, None) if owner == TypeKind::Relation => {
            let inverse = Some(InverseDecl { bounds, name: None, place });
            Ok(MemberDecl { markers, name, ty, bounds: one, inverse, body: None })
        }
        (None, inverse) if owner == TypeKind::Relation && bounds == one => {
            Ok(MemberDecl { markers, name, ty, bounds, inverse, body: None })
        }
        (None, _) => Err(error(place, "this member has no name").help(format!(
            "write `name: {}`; only a relation's roles have implied names",
            ty.tokens
        ))),
    }
}

fn inverse(cursor: &mut Cursor<'_>) -> Result<Option<InverseDecl>> {
    let start = *cursor;
    if cursor.at("<->") || cursor.at("->") {
        let arrow = cursor.ahead(if cursor.at("<") { 3 } else { 2 }).place_since(start);
        return Err(error(arrow, "a link's arrow is `<-`").help("write `name: Type <- * inverse`"));
    }
    if !cursor.eat("<-") {
        return Ok(None);
    }
    let bounds = bounds::parse(cursor)?;
    let name = trailing_name(cursor)?;
    if let Some(name) = &name
        && let Some(misplaced) = cursor.punct().and_then(Multiplicity::from_symbol)
    {
        return Err(error(cursor.place(), "the inverse's multiplicity comes before its name")
            .help(format!("write `<- {} {name}`", misplaced.symbol())));
    }
    if cursor.since(start).len() == "<-".len() {
        return Err(cursor
            .expected("the inverse's multiplicity or name")
            .help("write `<- * name`"));
    }
    Ok(Some(InverseDecl { bounds, name, place: cursor.place_since(start) }))
}
