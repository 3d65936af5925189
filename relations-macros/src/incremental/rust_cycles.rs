//! Finds the uncached members that may depend on themselves through Rust code. Whether they do is
//! known only at run time, where watching for it costs a little, so no other member is watched.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{TokenStream, TokenTree};

use crate::check::termination::paths::read_members;
use crate::graph;
use crate::hir::{Typed, escape};
use crate::model::{DerivedIx, Model, unraw};

/// Those whose Rust blocks name each other in a circle. A model that has a `reads(…)` list pays for
/// checks anyway, so there it is also every member that hands an object to a Rust function.
pub fn find(model: &Model, bodies: &[Option<Typed>]) -> BTreeSet<DerivedIx> {
    let nodes = |member: usize| bodies[member].iter().flat_map(Typed::nodes);
    let named = named_in_blocks(model, bodies);
    let edges: Vec<Vec<usize>> = read_members(bodies)
        .into_iter()
        .zip(&named)
        .map(|(reads, named)| [&reads[..], named].concat())
        .collect();
    let has_rust_step = |component: &Vec<usize>| {
        component.iter().flat_map(|&member| &named[member]).any(|it| component.contains(it))
    };
    let circles = graph::components(&edges).into_iter().filter(has_rust_step).flatten();
    let has_read_lists = model.has_read_lists();
    let is_opaque = |node: &Typed| escape::takes_objects(node) || escape::block(node).is_some();
    let opaque = (0..bodies.len()).filter(|&member| has_read_lists && nodes(member).any(is_opaque));
    circles.chain(opaque).map(DerivedIx).filter(|&member| model[member].cached.is_none()).collect()
}

/// By derived member: those that its Rust blocks may read, as far as their names tell.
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
    let (mut streams, mut words) = (vec![code], Vec::new());
    while let Some(stream) = streams.pop() {
        let mut may_be_method = false;
        for token in stream {
            match &token {
                TokenTree::Group(group) => streams.push(group.stream()),
                TokenTree::Ident(word) if may_be_method => words.push(unraw(word)),
                _ => {}
            }
            may_be_method =
                matches!(token, TokenTree::Punct(sign) if matches!(sign.as_char(), '.' | ':'));
        }
    }
    words
}
