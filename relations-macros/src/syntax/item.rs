//! Parses the top level: the `model` line, `include` lines, entities, relations and queries.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

use super::cursor::{Cursor, parse_group, tokens_of};
use super::{
    BlockKind, ConformanceDecl, Header, IncludeDecl, Markers, Tree, TypeDecl, TypeKind, function,
    markers, member, operand, rust_type,
};
use crate::diagnostic::{Diagnostics, Result, error};

const KEYWORDS: [&str; 7] = ["model", "trait", "abstract", "entity", "relation", "fn", "execute"];
/// Contextual keywords: they are special at the start of a declaration, and names anywhere else.
const OPENERS: [&str; 2] = ["part", "include"];

pub fn parse(input: TokenStream, diagnostics: &mut Diagnostics) -> Tree {
    let tokens = tokens_of(input);
    let mut cursor = Cursor::new(&tokens, Span::call_site());
    let mut tree = Tree::default();
    while !cursor.is_done() {
        let start = cursor;
        if let Err(diagnostic) = item(&mut cursor, &mut tree, diagnostics) {
            diagnostics.push_misreading(diagnostic);
            tree.is_partial = true;
            if cursor.since(start).is_empty() {
                cursor.advance();
            }
            skip_to_item(&mut cursor);
        }
        while cursor.eat(";") || cursor.eat(",") {}
    }
    tree
}

fn at_keyword(cursor: Cursor<'_>) -> bool {
    KEYWORDS.iter().any(|keyword| cursor.at_word(keyword))
}

/// Whether a declaration surely starts here: a keyword, a name, and then a body, `:` or `;`. Errors
/// are reported again from such a place.
fn is_sure_start(mut cursor: Cursor<'_>) -> bool {
    cursor.eat_word("abstract");
    let after = cursor.ahead(2);
    let has_body = matches!(after.peek(), Some(TokenTree::Group(_))) && !cursor.at_word("model");
    at_keyword(cursor)
        && cursor.ahead(1).ident().is_some()
        && (has_body || after.at(":") || after.at(";"))
}

/// Skips the rest of a declaration that did not parse.
fn skip_to_item(cursor: &mut Cursor<'_>) {
    while !cursor.is_done() && !at_keyword(*cursor) && !cursor.at("#") && !cursor.at_word("pub") {
        if cursor.eat_group(Delimiter::Brace).is_some() || cursor.eat(";") {
            return;
        }
        cursor.advance();
    }
}

fn item(cursor: &mut Cursor<'_>, tree: &mut Tree, diagnostics: &mut Diagnostics) -> Result<()> {
    let markers = markers::parse(cursor, diagnostics);
    let start = *cursor;
    if cursor.eat_word("pub") {
        cursor.eat_group(Delimiter::Parenthesis);
    }
    if is_sure_start(*cursor) {
        diagnostics.unmute();
    }
    let visibility: TokenStream = cursor.since(start).iter().cloned().collect();
    let visibility_place = cursor.place_since(start);

    if ["model", "trait", "part"].iter().any(|word| cursor.at_word(word)) {
        let header = header(cursor, markers, visibility, diagnostics)?;
        if tree.header.is_some() {
            let second = error(
                cursor.place_since(start),
                "this is a second `model`, `trait` or `part` line",
            );
            return Err(second.help("give each its own `relations!` block"));
        }
        tree.header = Some(header);
        return Ok(());
    }

    if !visibility.is_empty() && (at_keyword(*cursor) || cursor.at_word("include")) {
        let misplaced =
            error(visibility_place, "every declaration takes its visibility from the model");
        diagnostics.push(misplaced.help("remove it here, and write `pub model Name;`"));
    }
    if cursor.eat_word("include") {
        refuse_markers(&markers, "an `include` line", diagnostics);
        let include = include(cursor, tree)?;
        tree.includes.push(include);
        return Ok(());
    }
    if cursor.eat_word("fn") {
        tree.queries.push(function::parse(cursor, markers, false, diagnostics)?);
        return Ok(());
    }
    if cursor.at_word("execute") {
        let name = cursor.expect_ident("`execute`")?;
        tree.queries.push(function::execute(cursor, name, markers, diagnostics));
        return Ok(());
    }

    let is_abstract = cursor.eat_word("abstract");
    let kind = if cursor.eat_word("entity") {
        TypeKind::Entity
    } else if cursor.eat_word("relation") {
        TypeKind::Relation
    } else {
        let written = cursor.ident().map(ToString::to_string).unwrap_or_default();
        let unknown = cursor.expected("`entity`, `relation`, `fn` or `model`");
        let known = KEYWORDS.into_iter().chain(OPENERS);
        return Err(unknown.suggest(&written, known, "declare a type as `entity Name { … }`"));
    };
    tree.types.push(type_decl(cursor, markers, kind, is_abstract, diagnostics)?);
    Ok(())
}

fn header(
    cursor: &mut Cursor<'_>,
    markers: Markers,
    visibility: TokenStream,
    diagnostics: &mut Diagnostics,
) -> Result<Header> {
    let (kind, what) = if cursor.at_word("trait") {
        (BlockKind::ModelType, "model type")
    } else if cursor.at_word("part") {
        refuse_markers(&markers, "a `part` line", diagnostics);
        (BlockKind::Part, "part")
    } else {
        (BlockKind::Model, "model")
    };
    cursor.advance();
    let is_name = |cursor: Cursor<'_>| cursor.ident().is_some() && !at_keyword(cursor);
    let is_named = is_name(*cursor) && !(cursor.at_word("include") && is_name(cursor.ahead(1)));
    if kind != BlockKind::Model && !is_named {
        return Err(cursor.expected(&format!("the {what}'s name")));
    }
    let name = is_named.then(|| cursor.expect_ident("the model's name")).transpose()?;
    skip_generics(cursor, "a model", diagnostics)?;
    let mut conformances = Vec::new();
    while kind == BlockKind::Model
        && if conformances.is_empty() {
            cursor.eat(":")
        } else {
            cursor.eat(",") || cursor.eat("+")
        }
    {
        match conformance(cursor) {
            Ok(conformance) => conformances.push(conformance),
            Err(diagnostic) => {
                diagnostics.push_misreading(diagnostic);
                skip_to_item(cursor);
                break;
            }
        }
    }
    Ok(Header { markers, visibility, name, kind, conformances })
}

fn include(cursor: &mut Cursor<'_>, above: &Tree) -> Result<IncludeDecl> {
    let help = "start a block with `pub part rooms;`, and include it by its path, as in \
                `include crate::rooms::rooms;`";
    if at_keyword(*cursor) && !cursor.ahead(1).at("::") {
        return Err(cursor.expected("the path of a part").help(help));
    }
    let path = |cursor: &mut Cursor<'_>| operand::path(cursor, "the path of a part");
    // A `$path` fragment arrives in an invisible group.
    let path = match cursor.eat_group(Delimiter::None) {
        Some(fragment) => parse_group(fragment, path),
        None => path(cursor),
    };
    let path = path.map_err(|error| error.help(help))?;
    if super::PATH_ROOTS.iter().any(|root| path.last == root) {
        return Err(error(&path.last, "this names a module, not a part").help(help));
    }
    Ok(IncludeDecl {
        path: path.tokens,
        name: path.last,
        types_before: above.types.len(),
        queries_before: above.queries.len(),
    })
}

fn refuse_markers(markers: &Markers, line: &str, diagnostics: &mut Diagnostics) {
    for marker in &markers.list {
        let misplaced = error(marker.place, format!("{line} takes no markers"));
        diagnostics.push(misplaced.help("put it on the `model` line, or on a type or a member"));
    }
}

fn skip_generics(cursor: &mut Cursor<'_>, what: &str, diagnostics: &mut Diagnostics) -> Result<()> {
    let start = *cursor;
    if cursor.at("<") {
        rust_type::skip_angles(cursor)?;
        let generic = error(cursor.place_since(start), format!("{what} cannot be generic"));
        diagnostics.push(generic.help(
            "give each attribute a concrete type, or an alias such as `type T = f64;`; for code \
             that works on several models, declare a model type with `trait`",
        ));
    }
    Ok(())
}

/// Parses a conformance declaration: `path::Graph { Node = State, … }`.
fn conformance(cursor: &mut Cursor<'_>) -> Result<ConformanceDecl> {
    let path = operand::path(cursor, "a model type")?;
    let pair = |cursor: &mut Cursor<'_>| {
        let theirs = cursor.expect_ident("a type of the model type")?;
        cursor.expect("=")?;
        Ok((theirs, cursor.expect_ident("a type of this model")?))
    };
    let mapping = cursor
        .eat_group(Delimiter::Brace)
        .map(|group| parse_group(group, |cursor| cursor.separated(pair)));
    Ok(ConformanceDecl {
        path: path.tokens,
        name: path.last,
        mapping: mapping.transpose()?.unwrap_or_default(),
    })
}

fn type_decl(
    cursor: &mut Cursor<'_>,
    markers: Markers,
    kind: TypeKind,
    is_abstract: bool,
    diagnostics: &mut Diagnostics,
) -> Result<TypeDecl> {
    if at_keyword(*cursor) {
        return Err(cursor.expected("the type's name"));
    }
    let name = cursor.expect_ident("the type's name")?;
    skip_generics(cursor, "a type", diagnostics)?;
    let mut parents = Vec::new();
    while if parents.is_empty() { cursor.eat(":") } else { cursor.eat(",") || cursor.eat("+") } {
        parents.push(cursor.expect_ident("a type to inherit from")?);
    }
    let mut decl = TypeDecl {
        markers,
        kind,
        is_abstract,
        name,
        parents,
        members: Vec::new(),
        methods: Vec::new(),
        shortcuts: Vec::new(),
        is_partial: false,
    };
    if let Some(body) = cursor.eat_group(Delimiter::Brace) {
        member::parse_body(body, &mut decl, diagnostics);
    } else {
        diagnostics.push_misreading(cursor.expected("`{`").help(format!(
            "list the members in braces, even if there are none: `{} {{}}`",
            decl.name
        )));
        decl.is_partial = true;
        skip_to_item(cursor);
    }
    Ok(decl)
}
