//! Follows the uses of derived members.

use super::{Bound, Flow, Tracer, Use};
use crate::hir::escape::holds_objects;
use crate::hir::{Hold, Ty, Typed};
use crate::incremental::DependencyEdge;
use crate::incremental::strictness::Anchor;
use crate::model::{Dependency, DerivedIx, Member};

/// Each use of a derived member gets points of its own, which keeps the uses apart. Past this many
/// uses for one cached member they share, since the number could double with each member.
const MOST_USES: usize = 200;

impl Tracer<'_> {
    pub(super) fn trace_uses(&mut self, bodies: &[Option<Typed>], listed: &[Option<Vec<Typed>>]) {
        while let Some(used) = self.uses.get(self.current).cloned() {
            self.trace(&used, bodies[used.derived.0].as_ref(), listed[used.derived.0].as_deref());
            self.current += 1;
        }
    }

    pub(super) fn new_use(
        &mut self,
        derived: DerivedIx,
        is_reading: bool,
        is_certain: bool,
    ) -> usize {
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

    /// `inputs` are the flows of `this` and of the arguments.
    pub(super) fn call(&mut self, callee: DerivedIx, inputs: &[Flow], is_certain: bool) -> Flow {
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
}
