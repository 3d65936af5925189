//! Finds the uncached members that may depend on themselves through Rust code. Whether they do is
//! known only at run time, where watching for it costs a little, so no other member is watched.

use std::collections::BTreeSet;

use crate::graph;
use crate::hir::{Typed, escape, named_in_blocks, read_members};
use crate::model::{DerivedIx, Model};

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
    let cycles = graph::components(&edges).into_iter().filter(has_rust_step).flatten();
    let has_read_lists = model.has_read_lists();
    let opaque =
        (0..bodies.len()).filter(|&member| has_read_lists && nodes(member).any(escape::is_opaque));
    cycles.chain(opaque).map(DerivedIx).filter(|&member| model[member].cached.is_none()).collect()
}
