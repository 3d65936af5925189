//! Dependency analysis: builds the [dependency graph](super::dependencies) from the expression of
//! each cache.
//!
//! It is a data-flow analysis. An expression is evaluated on sets of nodes instead of on objects.
//! In `sum(lines.price)`, `this` gives the first node. The step `lines` records that it is read
//! there, and gives a new node with an edge back to the first. The step `price` records that it is
//! read at the new node.
//!
//! `expressions` has the rule for each kind of expression, and `calls` follows the derived members
//! that are read. Rust code cannot be analysed. If an object escapes to it, the member must list
//! what the code reads, and those paths are analysed in its place. The runtime checks that the list
//! is complete.

mod calls;
mod expressions;

use super::dependencies::{Cache, Dependencies, DependencyEdge, DependencyNode};
use super::strictness::Demand;
use super::{IncrementalAggregate, Root};
use crate::diagnostic::{Diagnostic, Diagnostics, Place, error};
use crate::hir::escape::holds_objects;
use crate::hir::{Kind, Sequence, Ty, Typed};
use crate::model::{Dependency, DerivedIx, Model, Name};

/// The nodes that an expression's objects can be at, including objects inside products.
type Flow = Vec<usize>;

/// One place where a derived member is evaluated. Its body is analysed once for each such site, so
/// that the objects of different sites stay apart.
#[derive(Clone)]
struct CallSite {
    derived: DerivedIx,
    /// The site in whose body this one stands.
    within: Option<usize>,
    /// Whether all its reads are dependencies of the cache. They are not within another cached
    /// member, which has dependencies of its own. That is followed only to learn which objects it
    /// gives.
    is_reading: bool,
    /// Whether it is sure to be evaluated on every object at the node of its `this`.
    is_certain: bool,
    /// Whether it stands in a path of `reads(…)`.
    is_listed: bool,
    /// The node for `this`, and then one for each parameter.
    inputs: Vec<usize>,
    /// The node for the objects that it gives.
    result: usize,
}

/// Builds the graph for all cached members and incremental aggregates. `read_lists` has the paths
/// in each member's `reads(…)`, if it has that.
pub fn analyse(
    model: &Model,
    bodies: &[Option<Typed>],
    read_lists: &[Option<Vec<Typed>>],
    aggregates: Vec<IncrementalAggregate>,
    diagnostics: &mut Diagnostics,
) -> Dependencies {
    let mut found = Dependencies::default();
    for cached in model.cached() {
        let mut analysis = Analysis::new(model, &mut found, Cache::Of(cached));
        let first = analysis.new_site(cached, true, true);
        if model[cached].owner.is_some() {
            analysis.found.nodes[analysis.sites[first].inputs[0]].edges.push(DependencyEdge::This);
        }
        analysis.analyse_sites(bodies, read_lists);
        if let (Some(code), None) = (analysis.first_escape, &read_lists[cached.0]) {
            diagnostics.push(unlisted(model, cached, code));
        }
    }
    for (index, aggregate) in aggregates.iter().enumerate() {
        let is_it = |map: &&Typed| matches!(map.kind, Kind::Sequence(Sequence::Incremental(_, it)) if it == index);
        let Some(map) = bodies[aggregate.member.0].iter().flat_map(Typed::nodes).find(is_it) else {
            continue;
        };
        for cache in [Cache::Terms(index)]
            .into_iter()
            .chain(aggregate.reads_this.then_some(Cache::Accumulators(index)))
        {
            let mut analysis = Analysis::new(model, &mut found, cache);
            analysis.analyse_term(map, aggregate, cache == Cache::Terms(index));
            analysis.analyse_sites(bodies, read_lists);
        }
    }
    found.aggregates = aggregates;
    found.choose_kinds(model, bodies);
    found
}

/// The error for a cached member that passes an object to Rust code, but has no `reads(…)` list.
fn unlisted(model: &Model, cached: DerivedIx, (place, within): (Place, DerivedIx)) -> Diagnostic {
    let through = model.through(cached, within);
    let marker = model[cached].cache_marker();
    let start = match model[cached].owner {
        Some(_) => format!("the object that has `{}`", model[cached].name),
        None => "the name of a type".to_owned(),
    };
    let message = format!(
        "the {marker} `{}` reaches this Rust code{through}, which receives an object",
        model.qualified_name(cached)
    );
    error(place, message).help(format!(
        "list what the code reads, starting from {start}: `#[{marker}(reads(path, …))]`"
    ))
}

/// A parameter or a variable, with the nodes of its objects.
struct Binding {
    name: Name,
    holds_objects: bool,
    flow: Flow,
}

impl Binding {
    fn new(name: &Name, ty: &Ty, flow: Flow) -> Self {
        Self { name: name.clone(), holds_objects: holds_objects(ty), flow }
    }
}

/// The analysis of one cache, which adds its nodes to `found`.
struct Analysis<'a> {
    model: &'a Model,
    found: &'a mut Dependencies,
    /// The cache's position in `found`.
    cache: usize,
    /// The call sites found so far. Those after `current` are still to be analysed. With this work
    /// list, a long chain of members needs no recursion.
    sites: Vec<CallSite>,
    current: usize,
    /// The first site that stands for a member's whole body. It is 1 if site 0 stands only for a
    /// term of an incremental aggregate, which no call may share.
    first_whole: usize,
    /// The objects that the current expression is sure to be evaluated on.
    demand: Demand,
    variables: Vec<Binding>,
    /// The node of the objects that Rust code can reach, and so can return: those that it is given,
    /// and those on the listed paths.
    escaped: usize,
    /// Whether the current expression is a path of a `reads(…)` list.
    is_listing: bool,
    /// The first Rust code that is given an object, and the member that it stands in.
    first_escape: Option<(Place, DerivedIx)>,
}

impl<'a> Analysis<'a> {
    fn new(model: &'a Model, found: &'a mut Dependencies, cache: Cache) -> Self {
        let (index, escaped) = (found.caches.len(), found.nodes.len());
        found.caches.push(cache);
        found.nodes.push(DependencyNode { cache: index, edges: Vec::new() });
        Self {
            model,
            found,
            cache: index,
            sites: Vec::new(),
            current: 0,
            first_whole: 0,
            demand: Demand::Nothing,
            variables: Vec::new(),
            escaped,
            is_listing: false,
            first_escape: None,
        }
    }

    /// Whether the cache is that of a member with a `reads(…)` list.
    fn has_read_list(&self) -> bool {
        matches!(self.found.caches[self.cache], Cache::Of(it) if self.model[it].has_read_list())
    }

    /// Analyses the term of an incremental aggregate, which is the body of `map`. With `is_own`,
    /// the graph leads back to the object that the term is for. Otherwise it leads back to `this`,
    /// which has the accumulator.
    fn analyse_term(&mut self, map: &Typed, aggregate: &IncrementalAggregate, is_own: bool) {
        let first = self.new_site(aggregate.member, true, false);
        let (mut object, this) = (vec![self.node([])], self.sites[first].inputs[0]);
        self.found.nodes[if is_own { object[0] } else { this }].edges.push(DependencyEdge::This);
        if let Root::Shortcut(shortcut) = aggregate.root {
            object = self.link(&object, self.model.far_role(shortcut));
        }
        let names = map.binders(1).into_iter().flat_map(|(binder, _)| binder.names());
        self.variables =
            names.map(|name| Binding::new(name, &map.operands[0].ty, object.clone())).collect();
        self.first_whole = 1;
        self.flow(&map.operands[1]);
        self.current = 1;
    }

    /// Adds a node with these edges.
    fn node(&mut self, edges: impl IntoIterator<Item = DependencyEdge>) -> usize {
        self.found
            .nodes
            .push(DependencyNode { cache: self.cache, edges: edges.into_iter().collect() });
        let node = self.found.nodes.len() - 1;
        if self.is_listing {
            self.merge(&[node], self.escaped);
        }
        node
    }

    /// Records that the objects of `flow` are at the node `into` too.
    fn merge(&mut self, flow: &[usize], into: usize) {
        for edge in
            flow.iter().filter(|&&from| from != into).map(|&from| DependencyEdge::Same(from))
        {
            if !self.found.nodes[into].edges.contains(&edge) {
                self.found.nodes[into].edges.push(edge);
            }
        }
    }

    /// Records that `dependency` is read on the objects of `flow`.
    fn read(&mut self, dependency: Dependency, flow: &[usize]) {
        // Links and types count even within another cached member. Early cutoff keeps this value if
        // that member gives the same objects as before. But it may now reach them by other links,
        // and the graph is walked back along those.
        if self.sites[self.current].is_reading
            || matches!(dependency, Dependency::End(_) | Dependency::Type(_))
        {
            self.found.readers.entry(dependency).or_default().extend(flow);
        }
    }
}
