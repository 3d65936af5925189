//! The call graph of the derived members, as lists of edges for [`crate::graph`].

use std::collections::BTreeMap;

use proc_macro2::{TokenStream, TokenTree};

use super::{Typed, escape};
use crate::model::Model;
use crate::syntax::{is_punct, token_lists, unraw};

/// For each derived member, those that its expression evaluates.
pub fn read_members(bodies: &[Option<Typed>]) -> Vec<Vec<usize>> {
    let reads = |body: &Option<Typed>| {
        body.iter().flat_map(Typed::nodes).filter_map(|node| Some(node.reads()?.0)).collect()
    };
    bodies.iter().map(reads).collect()
}

/// For each derived member, those that its Rust blocks may call. This is a guess from the names of
/// the methods in the blocks.
pub fn named_in_blocks(model: &Model, bodies: &[Option<Typed>]) -> Vec<Vec<usize>> {
    let mut by_name: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (index, derived) in model.derived.iter().enumerate() {
        by_name.entry(&derived.name.text).or_default().push(index);
    }
    let named = |body: &Option<Typed>| {
        let words = body.iter().flat_map(Typed::nodes).filter_map(escape::block).flat_map(words);
        words.filter_map(|word| by_name.get(&*word)).flatten().copied().collect()
    };
    bodies.iter().map(named).collect()
}

/// The words that follow a `.` or a `::`, as the name of a method does.
fn words(code: TokenStream) -> Vec<String> {
    let word = |pair: &[TokenTree]| match pair {
        [sign, TokenTree::Ident(word)] if is_punct(sign, '.') || is_punct(sign, ':') => {
            Some(unraw(word))
        }
        _ => None,
    };
    token_lists(code).flat_map(|list| Vec::from_iter(list.windows(2).filter_map(word))).collect()
}
