//! Follows the expression of each cache, and those of the derived members that it uses, to find
//! its [`Dependencies`].

mod calls;
mod expressions;

use super::dependencies::{Cache, Dependencies, DependencyEdge, DependencyNode};
use super::strictness::Demand;
use super::{IncrementalAggregate, Root};
use crate::diagnostic::{Diagnostic, Diagnostics, Place, error};
use crate::hir::escape::holds_objects;
use crate::hir::{Kind, Sequence, Ty, Typed};
use crate::model::{Dependency, DerivedIx, Model, Name};

/// The points of an expression's objects, those inside products included.
type Flow = Vec<usize>;

/// One use of a derived member.
#[derive(Clone)]
struct CallSite {
    derived: DerivedIx,
    /// The use in whose expression this one stands.
    within: Option<usize>,
    /// Whether all its reads count. Another cached member reports its own changes, so of that only
    /// the way to its objects does.
    is_reading: bool,
    /// Whether it is sure to be evaluated for every object at the point of its `this`.
    is_certain: bool,
    /// Whether it stands in a path of `reads(…)`.
    is_listed: bool,
    /// The points for `this`, then for each parameter.
    inputs: Vec<usize>,
    result: usize,
}

/// `read_lists` has each member's `reads(…)`, if it has that.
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
    found.choose_kinds(model);
    found
}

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

/// A parameter, or a lambda's variable.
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

struct Analysis<'a> {
    model: &'a Model,
    found: &'a mut Dependencies,
    cache: usize,
    /// Doubles as the work list, so that nothing recurses on the number of members.
    sites: Vec<CallSite>,
    current: usize,
    /// The first use that stands for a whole member, and not for a term in one.
    first_whole: usize,
    demand: Demand,
    variables: Vec<Binding>,
    /// The point of the objects that Rust code can get to, and so can return: those that it is
    /// given, and those on the listed paths.
    escaped: usize,
    /// Whether a listed path is being traced.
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

    /// Leads back to the term's own object, or else to `this`.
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

    fn merge(&mut self, flow: &[usize], into: usize) {
        for edge in
            flow.iter().filter(|&&from| from != into).map(|&from| DependencyEdge::Same(from))
        {
            if !self.found.nodes[into].edges.contains(&edge) {
                self.found.nodes[into].edges.push(edge);
            }
        }
    }

    fn read(&mut self, dependency: Dependency, flow: &[usize]) {
        // An equal value of another cache keeps this one, so this must hear of the way to its objects.
        if self.sites[self.current].is_reading
            || matches!(dependency, Dependency::End(_) | Dependency::Type(_))
        {
            self.found.readers.entry(dependency).or_default().extend(flow);
        }
    }
}
