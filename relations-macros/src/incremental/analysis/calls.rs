//! Follows the derived members that a cached expression reads or calls, with one call site for each
//! use.

use super::{Analysis, Binding, CallSite, Flow};
use crate::hir::escape::holds_objects;
use crate::hir::{Hold, Ty, Typed};
use crate::incremental::DependencyEdge;
use crate::incremental::strictness::Demand;
use crate::model::{Dependency, DerivedIx, Member};

/// After this many call sites for one cache, further calls of the same member share one. That is
/// less precise, but their number could otherwise double with each member in a chain.
const MAX_SITES: usize = 200;

impl Analysis<'_> {
    /// Analyses each call site in the work list, including those that this finds.
    pub(super) fn analyse_sites(
        &mut self,
        bodies: &[Option<Typed>],
        read_lists: &[Option<Vec<Typed>>],
    ) {
        while let Some(site) = self.sites.get(self.current).cloned() {
            self.analyse(
                &site,
                bodies[site.derived.0].as_ref(),
                read_lists[site.derived.0].as_deref(),
            );
            self.current += 1;
        }
    }

    /// Adds a call site to the work list, and returns its position.
    pub(super) fn new_site(
        &mut self,
        derived: DerivedIx,
        is_reading: bool,
        is_certain: bool,
    ) -> usize {
        let within = (!self.sites.is_empty()).then_some(self.current);
        let inputs = (0..=self.model[derived].parameters.len()).map(|_| self.node([])).collect();
        let result = self.node([]);
        self.sites.push(CallSite {
            derived,
            within,
            is_reading,
            is_certain,
            is_listed: self.is_listing,
            inputs,
            result,
        });
        self.sites.len() - 1
    }

    /// Analyses the `reads(…)` list and the body of the member at one call site.
    fn analyse(&mut self, site: &CallSite, body: Option<&Typed>, read_list: Option<&[Typed]>) {
        let parameters = self.model[site.derived].parameters.iter().zip(&site.inputs[1..]);
        self.variables = parameters
            .map(|((name, declared), &input)| {
                Binding::new(name, &Ty::of(&declared.ty, Hold::Owned), vec![input])
            })
            .collect();
        (self.is_listing, self.demand) = (true, Demand::Nothing);
        read_list.into_iter().flatten().for_each(|path| drop(self.flow(path)));
        self.is_listing = site.is_listed;
        self.demand = if site.is_certain { Demand::This } else { Demand::Nothing };
        let flow = body.map_or(Vec::new(), |body| self.flow(body));
        self.merge(&flow, site.result);
    }

    /// A read or a call of a derived member. `inputs` are the flows of `this` and of the arguments.
    /// A recursive call reuses the site that it stands in, which closes a cycle in the graph.
    pub(super) fn call(&mut self, callee: DerivedIx, inputs: &[Flow], is_certain: bool) -> Flow {
        let is_cached = self.model[callee].cached.is_some();
        if is_cached {
            // A query belongs to no object, so its change affects every value of the cache.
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
        let is_reading = self.sites[self.current].is_reading && !is_cached;
        let kind = (callee, is_reading, is_certain && is_reading, self.is_listing);
        let is_alike = |&index: &usize| {
            let site = &self.sites[index];
            index >= self.first_whole
                && (site.derived, site.is_reading, site.is_certain, site.is_listed) == kind
        };
        let recursive =
            std::iter::successors(Some(self.current), |&index| self.sites[index].within)
                .find(is_alike);
        let shared = recursive.or_else(|| (MAX_SITES..self.sites.len()).find(is_alike));
        let site = shared.unwrap_or_else(|| self.new_site(callee, is_reading, kind.2));
        for (flow, input) in inputs.iter().zip(self.sites[site].inputs.clone()) {
            self.merge(flow, input);
        }
        vec![self.sites[site].result]
    }
}
