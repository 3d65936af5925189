//! Follows the expression of each cache, and those of the derived members that it uses, to find
//! its [`Dependencies`].

use super::dependencies::{Cache, Dependencies, DependencyEdge, DependencyNode};
use super::strictness::Anchor;
use super::{IncrementalAggregate, Root};
use crate::diagnostic::{Diagnostic, Diagnostics, Place, error};
use crate::hir::escape::{self, holds_objects};
use crate::hir::{Binary, Binder, Hold, Kind, Sequence, Ty, Typed};
use crate::model::{AttributeIx, Dependency, DerivedIx, EndIx, Member, Model, Name, TypeIx};

/// Each use of a derived member gets points of its own, which keeps the uses apart. Past this many
/// uses for one cached member they share, since the number could double with each member.
const MOST_USES: usize = 200;

/// The points of an expression's objects, those inside products included.
type Flow = Vec<usize>;

/// One use of a derived member.
#[derive(Clone)]
struct Use {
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

/// `listed` has each member's `reads(…)`, if it has that.
pub fn trace(
    model: &Model,
    bodies: &[Option<Typed>],
    listed: &[Option<Vec<Typed>>],
    aggregates: Vec<IncrementalAggregate>,
    diagnostics: &mut Diagnostics,
) -> Dependencies {
    let mut found = Dependencies::default();
    for cached in model.cached() {
        let mut tracer = Tracer::new(model, &mut found, Cache::Of(cached));
        let first = tracer.new_use(cached, true, true);
        if model[cached].owner.is_some() {
            tracer.found.nodes[tracer.uses[first].inputs[0]].edges.push(DependencyEdge::This);
        }
        tracer.trace_uses(bodies, listed);
        if let (Some(code), None) = (tracer.given_to_rust, &listed[cached.0]) {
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
            let mut tracer = Tracer::new(model, &mut found, cache);
            tracer.trace_term(map, aggregate, cache == Cache::Terms(index));
            tracer.trace_uses(bodies, listed);
        }
    }
    found.aggregates = aggregates;
    found.choose_kinds(model);
    found
}

fn unlisted(model: &Model, cached: DerivedIx, (place, within): (Place, DerivedIx)) -> Diagnostic {
    let through = if within == cached {
        String::new()
    } else {
        format!(" through `{}`", model.qualified_name(within))
    };
    let marker = if model[cached].is_invariant() { "invariant" } else { "cached" };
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
struct Bound {
    name: Name,
    holds_objects: bool,
    flow: Flow,
}

impl Bound {
    fn new(name: &Name, ty: &Ty, flow: Flow) -> Self {
        Self { name: name.clone(), holds_objects: holds_objects(ty), flow }
    }
}

struct Tracer<'a> {
    model: &'a Model,
    found: &'a mut Dependencies,
    cache: usize,
    /// Doubles as the work list, so that nothing recurses on the number of members.
    uses: Vec<Use>,
    current: usize,
    /// The first use that stands for a whole member, and not for a term in one.
    first_whole: usize,
    anchor: Anchor,
    variables: Vec<Bound>,
    /// The point of the objects that Rust code can get to, and so can return: those that it is
    /// given, and those on the listed paths.
    within_rust: usize,
    /// Whether the cached member has a `reads(…)` list.
    has_list: bool,
    /// Whether a listed path is being traced.
    is_listing: bool,
    /// The first Rust code that is given an object, and the member that it stands in.
    given_to_rust: Option<(Place, DerivedIx)>,
}

impl<'a> Tracer<'a> {
    fn new(model: &'a Model, found: &'a mut Dependencies, cache: Cache) -> Self {
        let (index, within_rust) = (found.caches.len(), found.nodes.len());
        found.caches.push(cache);
        found.nodes.push(DependencyNode { cache: index, edges: Vec::new() });
        Self {
            model,
            found,
            cache: index,
            uses: Vec::new(),
            current: 0,
            first_whole: 0,
            anchor: Anchor::None,
            variables: Vec::new(),
            within_rust,
            has_list: false,
            is_listing: false,
            given_to_rust: None,
        }
    }

    fn trace_uses(&mut self, bodies: &[Option<Typed>], listed: &[Option<Vec<Typed>>]) {
        while let Some(used) = self.uses.get(self.current).cloned() {
            self.trace(&used, bodies[used.derived.0].as_ref(), listed[used.derived.0].as_deref());
            self.current += 1;
        }
    }

    /// Leads back to the term's own object, or else to `this`.
    fn trace_term(&mut self, map: &Typed, aggregate: &IncrementalAggregate, is_own: bool) {
        let first = self.new_use(aggregate.member, true, false);
        let (mut object, this) = (vec![self.node([])], self.uses[first].inputs[0]);
        self.found.nodes[if is_own { object[0] } else { this }].edges.push(DependencyEdge::This);
        if let Root::Shortcut(shortcut) = aggregate.root {
            object = self.link(&object, self.model.far_role(shortcut));
        }
        let names = map.binders(1).into_iter().flat_map(|(binder, _)| binder.names());
        self.variables =
            names.map(|name| Bound::new(name, &map.operands[0].ty, object.clone())).collect();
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
            self.merge(&[node], self.within_rust);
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

    fn read(&mut self, source: Dependency, flow: &[usize]) {
        // An equal value of another cache keeps this one, so this must hear of the way to its objects.
        if self.uses[self.current].is_reading
            || matches!(source, Dependency::End(_) | Dependency::Type(_))
        {
            self.found.readers.entry(source).or_default().extend(flow);
        }
    }

    fn new_use(&mut self, derived: DerivedIx, is_reading: bool, is_certain: bool) -> usize {
        let within = (!self.uses.is_empty()).then_some(self.current);
        let inputs = (0..=self.model[derived].parameters.len()).map(|_| self.node([])).collect();
        let result = self.node([]);
        self.uses.push(Use {
            derived,
            within,
            is_reading,
            is_certain,
            is_listed: self.is_listing,
            inputs,
            result,
        });
        self.uses.len() - 1
    }

    fn trace(&mut self, used: &Use, body: Option<&Typed>, listed: Option<&[Typed]>) {
        let parameters = self.model[used.derived].parameters.iter().zip(&used.inputs[1..]);
        self.variables = parameters
            .map(|((name, declared), &input)| {
                Bound::new(name, &Ty::of(&declared.ty, Hold::Owned), vec![input])
            })
            .collect();
        if self.current == 0 {
            self.has_list = listed.is_some();
        }
        (self.is_listing, self.anchor) = (true, Anchor::None);
        listed.into_iter().flatten().for_each(|path| drop(self.flow(path)));
        self.is_listing = used.is_listed;
        self.anchor = if used.is_certain { Anchor::This } else { Anchor::None };
        let flow = body.map_or(Vec::new(), |body| self.flow(body));
        self.merge(&flow, used.result);
    }

    fn flow(&mut self, value: &Typed) -> Flow {
        // Only in the first use is `this` always the object that has the cached value. Rust code that
        // reads the ends could count any of their links, and not just those that close a triangle.
        if let (0, Some(ends @ [to_source, _, to_target])) = (self.current, triangle(value))
            && !self.has_list
        {
            let this = self.uses[0].inputs[0];
            self.found.triangles.push((this, ends));
            self.read(Dependency::End(to_source), &[this]);
            return self.link(&[this], to_target);
        }
        let operands = self.operands(value);
        if let Some(objects) = self.handed_over(value, &operands) {
            self.merge(&objects, self.within_rust);
            let used = &self.uses[self.current];
            let is_unlisted = used.is_reading && self.given_to_rust.is_none();
            self.given_to_rust =
                is_unlisted.then_some((value.place, used.derived)).or(self.given_to_rust);
        }
        if let Kind::Sequence(Sequence::Incremental(_, aggregate)) = value.kind
            && self.uses[self.current].is_reading
        {
            self.found.aggregates_read.insert((self.cache, aggregate));
        }
        let first = operands.first().cloned().unwrap_or_default();
        let is_certain =
            value.operands.first().is_some_and(|objects| self.anchor.reaches_all(objects));
        let mut flow = match &value.kind {
            Kind::This => vec![self.uses[self.current].inputs[0]],
            Kind::Variable(variable) => self
                .variables
                .iter()
                .rfind(|bound| bound.name.text == variable.name.text)
                .map_or(Vec::new(), |bound| bound.flow.clone()),
            Kind::All(ty) => self.all(*ty, [DependencyEdge::Anywhere]),
            Kind::Step(Member::Derived(callee)) => self.call(*callee, &operands, is_certain),
            Kind::Step(member) => self.step(&first, *member),
            Kind::Converse(owner, member, _) => {
                self.converse(&value.operands[0], &first, *owner, *member)
            }
            Kind::Call { callee, has_receiver: true } => self.call(*callee, &operands, is_certain),
            Kind::Call { callee, .. } => {
                self.call(*callee, &[vec![Vec::new()], operands].concat(), false)
            }
            Kind::Between { owner, member, .. } => {
                let found = self.all(*owner, [DependencyEdge::Anywhere]);
                self.step(&found, *member);
                found
            }
            Kind::Sequence(Sequence::Map(_) | Sequence::Incremental(..)) | Kind::Let(_) => {
                operands[1].clone()
            }
            Kind::Sequence(Sequence::GroupBy(_)) => operands[2].clone(),
            Kind::Set(operator) if operator.kind == Binary::Union => operands.concat(),
            Kind::Sequence(_) | Kind::Set(_) | Kind::Closure(_) => first,
            _ => operands.concat(),
        };
        if escape::gives_objects(value) {
            flow.push(self.within_rust);
        }
        flow.retain(|_| holds_objects(&value.ty));
        flow.sort_unstable();
        flow.dedup();
        flow
    }

    /// A variable stands for the objects of an earlier operand.
    fn operands(&mut self, value: &Typed) -> Vec<Flow> {
        let (mut flows, is_closure) = (Vec::<Flow>::new(), matches!(value.kind, Kind::Closure(_)));
        for (index, operand) in value.operands.iter().enumerate() {
            let outer = self.variables.len();
            for (binder, source) in value.binders(index) {
                let types: Vec<&Ty> = match (binder, &value.operands[source].ty) {
                    (Binder::Parts(_), Ty::Tuple(parts)) => {
                        parts.iter().map(|(_, ty)| ty).collect()
                    }
                    (_, ty) => vec![ty],
                };
                let bound = binder.names().iter().zip(types);
                self.variables
                    .extend(bound.map(|(name, ty)| Bound::new(name, ty, flows[source].clone())));
            }
            let within = self.anchor.within(value, index);
            let anchor = std::mem::replace(&mut self.anchor, within);
            let flow = self.flow(operand);
            self.variables.truncate(outer);
            self.anchor = anchor;
            flows.push(match (is_closure, index) {
                (true, 0) => vec![self.node(flow.into_iter().map(DependencyEdge::Same))],
                _ => flow,
            });
        }
        if is_closure {
            self.merge(&flows[1], flows[0][0]);
        }
        flows
    }

    fn all(&mut self, ty: TypeIx, edges: impl IntoIterator<Item = DependencyEdge>) -> Flow {
        let flow = vec![self.node(edges)];
        self.read(Dependency::Type(ty), &flow);
        flow
    }

    fn link(&mut self, from: &[usize], end: EndIx) -> Flow {
        self.read(Dependency::End(end), from);
        vec![self.node(from.iter().map(|&node| DependencyEdge::Link(end, node)))]
    }

    fn step(&mut self, from: &[usize], member: Member) -> Flow {
        match member {
            Member::Attribute(attribute) => {
                self.read(Dependency::Attribute(attribute), from);
                Vec::new()
            }
            Member::End(end) => self.link(from, end),
            Member::Shortcut(shortcut) => {
                let instances = self.link(from, self.model[shortcut].inverse);
                self.link(&instances, self.model.far_role(shortcut))
            }
            Member::Derived(callee) => self.call(callee, &[from.to_vec()], false),
        }
    }

    fn converse(&mut self, values: &Typed, from: &[usize], owner: TypeIx, member: Member) -> Flow {
        let model = self.model;
        let edges = match (member, stored_attribute(values)) {
            (Member::End(end), _) => return self.link(from, model[end].opposite),
            (Member::Shortcut(shortcut), _) => {
                let instances = self.link(from, model[model.far_role(shortcut)].opposite);
                return self.link(&instances, model[model[shortcut].inverse].opposite);
            }
            (Member::Attribute(found), Some(given))
                if model[found].ty.identity() == model[given].ty.identity() =>
            {
                // Tracing the values has just noted where they are read, among other places.
                let holders = self
                    .found
                    .readers
                    .get(&Dependency::Attribute(given))
                    .into_iter()
                    .flatten()
                    .copied();
                let holders = holders.filter(|&node| self.found.nodes[node].cache == self.cache);
                let edges: Vec<DependencyEdge> =
                    holders.map(|node| DependencyEdge::Match { found, given, node }).collect();
                if self.uses[self.current].is_reading {
                    edges
                } else {
                    vec![DependencyEdge::Anywhere]
                }
            }
            _ => vec![DependencyEdge::Anywhere],
        };
        let found = self.all(owner, edges);
        self.step(&found, member);
        found
    }

    /// `inputs` are the flows of `this` and of the arguments.
    fn call(&mut self, callee: DerivedIx, inputs: &[Flow], is_certain: bool) -> Flow {
        let is_cached = self.model[callee].cached.is_some();
        if is_cached {
            // A query belongs to no object, so every value that reads it must hear of it.
            let holders = match self.model[callee].owner {
                Some(_) => inputs[0].clone(),
                None => vec![self.node([DependencyEdge::Anywhere])],
            };
            self.read(Dependency::Cached(callee), &holders);
            self.found
                .certain
                .extend(holders.iter().filter(|_| is_certain).map(|&node| (callee, node)));
            if !holds_objects(&self.model.member_ty(Member::Derived(callee))) {
                return Vec::new();
            }
        }
        let is_reading = self.uses[self.current].is_reading && !is_cached;
        let kind = (callee, is_reading, is_certain && is_reading, self.is_listing);
        let is_alike = |&index: &usize| {
            let used = &self.uses[index];
            index >= self.first_whole
                && (used.derived, used.is_reading, used.is_certain, used.is_listed) == kind
        };
        let recursive = std::iter::successors(Some(self.current), |&index| self.uses[index].within)
            .find(is_alike);
        let shared = recursive.or_else(|| (MOST_USES..self.uses.len()).find(is_alike));
        let used = shared.unwrap_or_else(|| self.new_use(callee, is_reading, kind.2));
        for (flow, input) in inputs.iter().zip(self.uses[used].inputs.clone()) {
            self.merge(flow, input);
        }
        vec![self.uses[used].result]
    }

    /// The objects that the node hands to Rust code, if it may hand over any.
    fn handed_over(&self, value: &Typed, operands: &[Flow]) -> Option<Flow> {
        let Some(code) = escape::block(value) else {
            return escape::takes_objects(value).then(|| operands.concat());
        };
        let mut flows = Vec::new();
        if escape::mentions(code.clone(), &Name::implied("this".to_owned(), value.place.start)) {
            flows.push(vec![self.uses[self.current].inputs[0]]);
        }
        for (index, variable) in self.variables.iter().enumerate() {
            let is_shadowed = self.variables[index + 1..]
                .iter()
                .any(|it| escape::hides(&it.name, &variable.name));
            if variable.holds_objects
                && !is_shadowed
                && escape::mentions(code.clone(), &variable.name)
            {
                flows.push(variable.flow.clone());
            }
        }
        (!flows.is_empty()).then(|| flows.concat())
    }
}

/// The three ends of `a.b & c`.
fn triangle(value: &Typed) -> Option<[EndIx; 3]> {
    fn step(value: &Typed) -> Option<(&Typed, EndIx)> {
        let Kind::Step(Member::End(end)) = value.kind else { return None };
        Some((value.operands.first()?, end))
    }
    let own_end = |value| step(value).filter(|(from, _)| matches!(from.kind, Kind::This));
    let (Kind::Set(operator), [left, right]) = (&value.kind, &value.operands[..]) else {
        return None;
    };
    let (sources, end) = step(left).filter(|_| operator.kind == Binary::Intersection)?;
    Some([own_end(sources)?.1, end, own_end(right)?.1])
}

/// The attribute that the values are read from, if they are that and nothing else.
fn stored_attribute(values: &Typed) -> Option<AttributeIx> {
    let Kind::Step(Member::Attribute(attribute)) = values.unconverted().kind else { return None };
    Some(attribute)
}
