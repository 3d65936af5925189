//! Finds where a type ends. Rust's own parser would read `Student <- *` as generic arguments and
//! `String!` as a macro.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::TypeRef;
use super::cursor::Cursor;
use crate::diagnostic::{Result, error};

/// Words after which a type goes on.
const PREFIXES: [&str; 6] = ["dyn", "mut", "const", "unsafe", "extern", "impl"];

pub fn parse(cursor: &mut Cursor<'_>) -> Result<TypeRef> {
    let start = *cursor;
    skip_type(cursor)?;
    let place = cursor.place_since(start);
    let tokens: TokenStream = cursor.since(start).iter().cloned().collect();
    let word = match cursor.since(start) {
        [TokenTree::Ident(word)] => Some(word.clone()),
        _ => None,
    };
    match syn::parse2::<syn::Type>(tokens.clone()) {
        Ok(syn::Type::Infer(_) | syn::Type::ImplTrait(_)) => {
            Err(error(place, "the type must be written out"))
        }
        Ok(_) => Ok(TypeRef { tokens, word, place }),
        Err(reason) => Err(error(place, format!("this is not a type: {reason}"))),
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
