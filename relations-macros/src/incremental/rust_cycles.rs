//! Finds the uncached members that may depend on themselves through Rust code, as in
//! `a: i64 = { this.b() }` with `b: i64 = a + 1`.
//!
//! The termination check does not look into Rust code, so only the runtime can detect such a cycle.
//! That costs a little on every read, and so is done only for the members that are found here. The
//! search goes by the names of methods, and does not see into the functions that a block calls.

use std::collections::BTreeSet;

use crate::graph;
use crate::hir::{Typed, escape, named_in_blocks, read_members};
use crate::model::{DerivedIx, Model};

/// The members on a cycle of the call graph that passes through a Rust block. A model with a
/// `reads(…)` list already pays for a check on each read, so there every member with opaque Rust
/// code is included too.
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
