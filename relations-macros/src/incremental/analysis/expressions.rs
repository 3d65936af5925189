//! The rule of the dependency analysis for each kind of expression.

use super::{Analysis, Binding, Flow};
use crate::hir::escape::{self, holds_objects};
use crate::hir::{Binary, Binder, Kind, Sequence, Ty, Typed};
use crate::incremental::DependencyEdge;
use crate::model::{AttributeIx, Dependency, EndIx, Member, Name, TypeIx};

impl Analysis<'_> {
    /// Records what an expression reads, and returns the nodes of the objects that it gives.
    pub(super) fn flow(&mut self, value: &Typed) -> Flow {
        // A triangle starts from the object that has the cached value, which `this` is sure to be
        // only at the first site. With a `reads(…)` list, Rust code could use any link of these
        // ends, and not just those that close a triangle.
        if let (0, Some(ends @ [to_source, _, to_target])) = (self.current, triangle(value))
            && !self.has_read_list()
        {
            let this = self.sites[0].inputs[0];
            self.found.triangles.push((this, ends));
            self.read(Dependency::End(to_source), &[this]);
            return self.link(&[this], to_target);
        }
        let operands = self.operands(value);
        if let Some(objects) = self.escaping(value, &operands) {
            self.merge(&objects, self.escaped);
            let site = &self.sites[self.current];
            if site.is_reading {
                self.first_escape.get_or_insert((value.place, site.derived));
            }
        }
        if let Kind::Sequence(Sequence::Incremental(_, aggregate)) = value.kind
            && self.sites[self.current].is_reading
        {
            self.found.aggregates_read.insert((self.cache, aggregate));
        }
        let first = operands.first().cloned().unwrap_or_default();
        let is_certain =
            value.operands.first().is_some_and(|objects| self.demand.reaches_all(objects));
        let mut flow = match &value.kind {
            Kind::This => vec![self.sites[self.current].inputs[0]],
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
            flow.push(self.escaped);
        }
        flow.retain(|_| holds_objects(&value.ty));
        flow.sort_unstable();
        flow.dedup();
        flow
    }

    /// The flows of the operands, in order. A variable that the node binds gets the flow of an
    /// earlier operand. A closure's step is fed back into its start.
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
                    .extend(bound.map(|(name, ty)| Binding::new(name, ty, flows[source].clone())));
            }
            let within = self.demand.within(value, index);
            let demand = std::mem::replace(&mut self.demand, within);
            let flow = self.flow(operand);
            self.variables.truncate(outer);
            self.demand = demand;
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

    /// A node for objects that are found among all of a type, and so depend on which of those
    /// exist.
    fn all(&mut self, ty: TypeIx, edges: impl IntoIterator<Item = DependencyEdge>) -> Flow {
        let flow = vec![self.node(edges)];
        self.read(Dependency::Type(ty), &flow);
        flow
    }

    /// A node for the targets of `end`, from the objects of `from`.
    pub(super) fn link(&mut self, from: &[usize], end: EndIx) -> Flow {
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

    /// The objects of `owner` whose `member` holds one of `values`, which have the flow `from`.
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
                // Analysing the values has just recorded the nodes where `given` is read. This
                // takes all such nodes of the cache, which may be more than needed.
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
                if self.sites[self.current].is_reading {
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

    /// The objects that the expression passes to Rust code, or `None` if it passes none. A Rust
    /// block gets `this` and the variables that it names.
    fn escaping(&self, value: &Typed, operands: &[Flow]) -> Option<Flow> {
        let Some(code) = escape::block(value) else {
            return escape::takes_objects(value).then(|| operands.concat());
        };
        let mut flows = Vec::new();
        if escape::mentions(code.clone(), &Name::implied("this".to_owned(), value.place.start)) {
            flows.push(vec![self.sites[self.current].inputs[0]]);
        }
        for (index, variable) in self.variables.iter().enumerate() {
            let is_shadowed = self.variables[index + 1..]
                .iter()
                .any(|it| escape::shadows(&it.name, &variable.name));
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

/// The three ends of `a.b & c`, if the expression has that form and `a` and `c` are ends of `this`.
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
