//! Parses the type of a member or a parameter.
//!
//! Syn cannot be asked where such a type ends: it would read `Student <- *` as generic arguments,
//! and `String!` as a macro. So this module skips over the type itself, and gives syn only those
//! tokens to validate.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};

use super::cursor::{Cursor, parse_group};
use super::operators::Depth;
use super::{TypeRef, is_punct};
use crate::diagnostic::{Result, error};
use crate::multiplicity::Multiplicity;

/// The words that can stand before the rest of a type.
const PREFIXES: [&str; 6] = ["dyn", "mut", "const", "unsafe", "extern", "impl"];

/// The greatest depth of a type. Syn parses by recursion, and in a debug build it overflows the
/// stack at about twice this.
const MAX_DEPTH: usize = 64;

pub fn parse(cursor: &mut Cursor<'_>) -> Result<TypeRef> {
    let start = *cursor;
    let mut end = start;
    if skip_type(&mut end).is_ok() && nesting(end.since(start)) > MAX_DEPTH {
        *cursor = end;
        let message = format!("this type is nested more than {MAX_DEPTH} deep");
        return Err(error(start.place(), message).help("give a part of it a name, with `type`"));
    }
    nested(cursor, Depth::default())
}

/// How deep a parser would recurse on a type: one level for each enclosing bracket, `<`, `&`, `*`
/// and `->`.
fn nesting(tokens: &[TokenTree]) -> usize {
    let (mut pending, mut deepest) = (vec![(tokens.to_vec(), 0)], 0);
    while let Some((tokens, outside)) = pending.pop() {
        // `open` has the depth just inside each unclosed `<`. A comma returns to it, and `>` to one
        // less.
        let (mut open, mut depth, mut is_arrow) = (Vec::new(), outside, false);
        for token in &tokens {
            match token {
                TokenTree::Group(group) if group.delimiter() != Delimiter::Brace => {
                    let is_bracket = group.delimiter() != Delimiter::None;
                    pending.push((
                        group.stream().into_iter().collect(),
                        depth + usize::from(is_bracket),
                    ));
                }
                TokenTree::Punct(sign) => match sign.as_char() {
                    // What follows is the length of an array.
                    ';' => break,
                    '<' => {
                        depth += 1;
                        open.push(depth);
                    }
                    '>' if !is_arrow => depth = open.pop().map_or(depth, |within| within - 1),
                    '&' | '*' | '>' => depth += 1,
                    ',' => depth = open.last().copied().unwrap_or(outside),
                    _ => {}
                },
                _ => {}
            }
            (deepest, is_arrow) = (deepest.max(depth), is_punct(token, '-'));
        }
    }
    deepest
}

fn nested(cursor: &mut Cursor<'_>, depth: Depth) -> Result<TypeRef> {
    let start = *cursor;
    skip_type(cursor)?;
    let place = cursor.place_since(start);
    let tokens: TokenStream = cursor.since(start).iter().cloned().collect();
    let word = match cursor.since(start) {
        [TokenTree::Ident(word)] => Some(word.clone()),
        _ => None,
    };
    if start.at("&") && !start.at("&'") {
        return Err(error(place, "a type here cannot borrow")
            .help("write the owned type, such as `String`; it is read and passed by reference"));
    }
    if let Some(group) = start.group(Delimiter::Parenthesis) {
        let depth = depth.deeper(start)?;
        let part = |cursor: &mut Cursor<'_>| {
            let name = part_name(cursor)?;
            let ty = nested(cursor, depth)?;
            if cursor.punct().and_then(Multiplicity::from_symbol).is_some() {
                return Err(error(cursor.place(), "a part of a product is one value")
                    .help("put the multiplicity after the `)`"));
            }
            Ok((name, ty))
        };
        let parts = parse_group(group, |cursor| cursor.separated(part))?;
        if parts.len() > 1 {
            check_parts(parts.iter().map(|(name, _)| name.as_ref()), group)?;
            return Ok(TypeRef { tokens, word, parts, place });
        }
    }
    match syn::parse2::<syn::Type>(without_expressions(tokens.clone(), depth)) {
        Ok(syn::Type::Infer(_) | syn::Type::ImplTrait(_)) => {
            Err(error(place, "the type must be written out"))
        }
        Ok(_) => Ok(TypeRef { tokens, word, parts: Vec::new(), place }),
        Err(reason) => Err(error(place, format!("this is not a type: {reason}"))),
    }
}

/// The type with `0` in place of each array length and constant argument, which are left for rustc
/// to check. Syn parses arbitrary expressions only with its `full` feature, which every user would
/// then have to compile.
fn without_expressions(tokens: TokenStream, depth: Depth) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let Ok(depth) = depth.deeper(Cursor::new(&tokens, Span::call_site())) else {
        return quote!(T);
    };
    let simplified = tokens.into_iter().map(|token| match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => quote!({ 0 }),
        TokenTree::Group(group) => {
            let mut rest = group.stream().into_iter();
            let item = without_expressions(
                rest.by_ref().take_while(|it| !is_punct(it, ';')).collect(),
                depth,
            );
            let length = rest.next().map(|_| quote!(; 0));
            Group::new(group.delimiter(), quote!(#item #length)).into_token_stream()
        }
        other => other.into(),
    });
    simplified.collect()
}

/// Parses the `x:` before a part of a product, if it has one.
pub fn part_name(cursor: &mut Cursor<'_>) -> Result<Option<Ident>> {
    if !cursor.at_named_member() {
        return Ok(None);
    }
    let name = cursor.expect_ident("a name")?;
    cursor.expect(":").map(|()| Some(name))
}

/// Checks that a product has at least two parts, and that they have either no names or distinct
/// ones.
pub fn check_parts<'a>(
    names: impl Iterator<Item = Option<&'a Ident>>,
    group: &Group,
) -> Result<()> {
    let names: Vec<Option<&Ident>> = names.collect();
    let repeated = names
        .iter()
        .enumerate()
        .find_map(|(index, name)| name.filter(|_| names[..index].contains(name)));
    match repeated {
        Some(name) => {
            Err(error(name, format!("two parts are called `{name}`")).help("rename one of them"))
        }
        None if names.len() < 2 => Err(error(group.span(), "a product needs at least two parts")),
        None if names.iter().any(|name| name.is_some() != names[0].is_some()) => {
            Err(error(group.span(), "only some of these parts have a name")
                .help("name all of them, or none"))
        }
        None => Ok(()),
    }
}

/// Skips prefixes such as `&'static`, then a path or a group, then any `-> Type`.
fn skip_type(cursor: &mut Cursor<'_>) -> Result<()> {
    loop {
        if cursor.eat("'") {
            cursor.advance();
        } else if cursor.eat("&") || cursor.eat("*") || PREFIXES.iter().any(|w| cursor.eat_word(w))
        {
            continue;
        } else if cursor.ident().is_some() || cursor.at("::") || cursor.at("<") && !cursor.at("<-")
        {
            skip_path(cursor)?;
            if cursor.eat_group(Delimiter::Parenthesis).is_none() || !cursor.eat("->") {
                return Ok(());
            }
        } else if matches!(cursor.peek(), Some(TokenTree::Group(g)) if g.delimiter() != Delimiter::Brace)
        {
            cursor.advance();
            return Ok(());
        } else {
            return Err(cursor.expected("a type"));
        }
    }
}

fn skip_path(cursor: &mut Cursor<'_>) -> Result<()> {
    cursor.eat("::");
    loop {
        if cursor.ident().is_some() {
            cursor.advance();
        }
        if cursor.at("<") && !cursor.at("<-") {
            skip_angles(cursor)?;
        }
        if !cursor.eat("::") {
            break;
        }
    }
    let is_group = matches!(cursor.ahead(1).peek(), Some(TokenTree::Group(_)));
    if cursor.at("!") && is_group {
        *cursor = cursor.ahead(2);
    }
    Ok(())
}

pub fn skip_angles(cursor: &mut Cursor<'_>) -> Result<()> {
    let open = *cursor;
    let mut depth = 0_usize;
    while !cursor.is_done() {
        if cursor.eat("->") {
            continue;
        }
        match cursor.punct() {
            Some('<') => depth += 1,
            Some('>') => depth -= 1,
            _ => {}
        }
        cursor.advance();
        if depth == 0 {
            return Ok(());
        }
    }
    *cursor = open;
    Err(error(open.place(), "this `<` is never closed").help("a link's arrow is written `<-`"))
}
