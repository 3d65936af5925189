//! Parses doc comments and *markers*, which is this language's word for `#[…]`, since an attribute
//! is a kind of member. Which marker may stand where is decided when names are resolved.

use proc_macro2::{Delimiter, Group, Ident, TokenStream};

use super::cursor::{Cursor, parse_group, tokens_of};
use super::operators::Depth;
use super::storing::{sql, version};
use super::{Expr, Marker, MarkerKind, Markers, OnDelete, is_punct, operand};
use crate::diagnostic::{Diagnostics, Result, error, list};

const NAMES: [&str; 18] = [
    "unique",
    "serial",
    "index",
    "cached",
    "invariant",
    "default",
    "in_place",
    "transient",
    "ordered",
    "on_delete",
    "owns",
    "acyclic",
    "record",
    "renamed_from",
    "retired",
    "version",
    "sql",
    "derive",
];

pub fn parse(cursor: &mut Cursor<'_>, diagnostics: &mut Diagnostics) -> Markers {
    let mut markers = Markers::default();
    while cursor.at("#") {
        let start = *cursor;
        cursor.advance();
        let is_inner = cursor.eat("!");
        let Some(group) = cursor.eat_group(Delimiter::Bracket) else {
            diagnostics.push_misreading(cursor.expected("`[`"));
            continue;
        };
        let place = cursor.place_since(start);
        if is_inner {
            let inner = error(place, "inner attributes and `//!` comments are not allowed here");
            diagnostics.push(inner.help("document the model with `///` above the `model` line"));
            continue;
        }
        match marker(group) {
            Ok(Some(kind)) => markers.list.push(Marker { kind, place }),
            Ok(None) => markers.docs.extend(cursor.since(start).iter().cloned()),
            Err(diagnostic) => {
                diagnostics.push_misreading(diagnostic);
                diagnostics.unmute();
            }
        }
    }
    markers
}

/// Parses what is between the brackets of `#[…]`. Returns `None` for a doc comment.
fn marker(group: &Group) -> Result<Option<MarkerKind>> {
    // A `$meta` fragment arrives wrapped in one invisible group.
    let tokens = tokens_of(group.stream());
    let cursor = Cursor::new(&tokens, group.span_close());
    if let (Some(wrapped), 1) = (cursor.group(Delimiter::None), tokens.len()) {
        return marker(wrapped);
    }
    if cursor.at_word("doc") {
        return Ok(None);
    }
    parse_group(group, |cursor| {
        let name = cursor.expect_ident("a marker")?;
        kind(&name, cursor.eat_group(Delimiter::Parenthesis)).map(Some)
    })
}

fn kind(name: &Ident, arguments: Option<&Group>) -> Result<MarkerKind> {
    let required = |example: &str| {
        let missing =
            || error(name, format!("`{name}` needs an argument")).help(format!("write {example}"));
        arguments.filter(|group| !group.stream().is_empty()).ok_or_else(missing)
    };
    let written = name.to_string();
    match written.as_str() {
        "unique" if arguments.is_none() => Ok(MarkerKind::Unique),
        "unique" => {
            let members = required("`#[unique]` on a member, or `#[unique(a, b)]` on a type")?;
            names(members, "a member's name").map(MarkerKind::UniqueTogether)
        }
        "index" if arguments.is_none() => Ok(MarkerKind::Index),
        "index" => {
            let members = required("`#[index]` on an attribute, or `#[index(a, b)]` on a type")?;
            names(members, "an attribute's name").map(MarkerKind::IndexTogether)
        }
        "cached" | "invariant" => {
            let paths = arguments
                .map(|group| parse_group(group, |cursor| reads(cursor, name)))
                .transpose()?;
            Ok(if written == "cached" {
                MarkerKind::Cached(paths)
            } else {
                MarkerKind::Invariant(paths)
            })
        }
        "derive" => {
            names(required("`#[derive(Debug, Clone)]`")?, "a trait").map(MarkerKind::Derive)
        }
        "renamed_from" => parse_group(required("`#[renamed_from(old_name)]`")?, |cursor| {
            cursor
                .separated(|cursor| cursor.expect_ident("a former name"))
                .map(MarkerKind::RenamedFrom)
        }),
        "version" => parse_group(required("`#[version(1)]`")?, version).map(MarkerKind::Version),
        "sql" => parse_group(required("`#[sql(name = \"customers\")]`")?, sql).map(MarkerKind::Sql),
        "default" => Ok(MarkerKind::Default(required("`#[default(value)]`")?.stream())),
        "on_delete" => {
            let action = required("`#[on_delete(cascade)]` or `#[on_delete(restrict)]`")?;
            parse_group(action, on_delete).map(MarkerKind::OnDelete)
        }
        "owns" | "acyclic" | "in_place" | "transient" | "ordered" | "serial" | "retired"
            if arguments.is_some() =>
        {
            Err(error(name, format!("`{name}` takes no argument"))
                .help(format!("write `#[{name}]`")))
        }
        "owns" => Ok(MarkerKind::Owns),
        "serial" => Ok(MarkerKind::Serial),
        "retired" => Ok(MarkerKind::Retired),
        "record" => Ok(MarkerKind::Record(arguments.map(comma_separated).unwrap_or_default())),
        "in_place" => Ok(MarkerKind::InPlace),
        "transient" => Ok(MarkerKind::Transient),
        "ordered" => Ok(MarkerKind::Ordered),
        "acyclic" => Ok(MarkerKind::Acyclic),
        "cfg" | "cfg_attr" => {
            Err(error(name, format!("`#[{name}]` is not supported inside a model"))
                .help("put it on the whole `relations!` block"))
        }
        _ => Err(error(name, format!("unknown marker `{name}`")).suggest(
            &written,
            NAMES,
            format!("the markers are {}", list(NAMES)),
        )),
    }
}

fn comma_separated(group: &Group) -> Vec<TokenStream> {
    let tokens = tokens_of(group.stream());
    let pieces = tokens.split(|token| is_punct(token, ','));
    pieces.filter(|piece| !piece.is_empty()).map(|piece| piece.iter().cloned().collect()).collect()
}

/// Parses a list of names. Of a path such as `serde::Serialize`, only the last name is kept.
fn names(group: &Group, what: &str) -> Result<Vec<Ident>> {
    parse_group(group, |cursor| {
        cursor.separated(|cursor| {
            cursor.eat("::");
            let mut name = cursor.expect_ident(what)?;
            while cursor.eat("::") {
                name = cursor.expect_ident(what)?;
            }
            Ok(name)
        })
    })
}

fn on_delete(cursor: &mut Cursor<'_>) -> Result<OnDelete> {
    let action = cursor.expect_ident("`cascade` or `restrict`")?;
    match action.to_string().as_str() {
        "cascade" => Ok(OnDelete::Cascade),
        "restrict" => Ok(OnDelete::Restrict),
        written => Err(error(&action, format!("unknown action `{action}`")).suggest(
            written,
            ["cascade", "restrict"],
            "write `cascade` to go with the target, or `restrict` to refuse its removal",
        )),
    }
}

/// Parses `reads(path, …)`, the argument of `#[cached]` and `#[invariant]`.
fn reads(cursor: &mut Cursor<'_>, marker: &Ident) -> Result<Vec<Expr>> {
    let form = &format!("write `#[{marker}]`, or for Rust code `#[{marker}(reads(path, …))]`");
    if !cursor.eat_word("reads") {
        return Err(cursor.expected("`reads`").help(form));
    }
    let paths = cursor
        .eat_group(Delimiter::Parenthesis)
        .ok_or_else(|| cursor.expected("`(`").help(form))?;
    operand::arguments(paths, Depth::default())
}
