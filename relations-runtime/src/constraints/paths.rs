//! Keeping each `#[acyclic]` path free of cycles.
//!
//! New links wait until the bounds are checked, so that a transaction may pass through a cycle, as
//! it does when it turns a relation instance round.

use std::sync::{Mutex, PoisonError};

use crate::error::Error;
use crate::schema::{Link, PathStep, RawSchema};
use crate::storage::{Dag, OpaqueBox, PathDag, Ranks, Row, SCRATCH_CAPACITY, TypedRow, find_cycle};
use crate::transaction::AnyStore;

/// Ranking every node pays once a link waits for one in this many.
const WORTH_A_PASS: usize = 8;

/// One order for each path. A read in a transaction admits links too.
pub(crate) struct PathOrders(OpaqueBox<Mutex<Vec<Order>>>);

#[derive(Default)]
struct Order {
    /// They are worked out when the first new link needs them.
    ranks: Option<Ranks>,
    /// Every link that may disagree with them, and some that have gone again.
    waiting: Vec<(&'static PathStep, Row, Row)>,
}

impl PathOrders {
    pub(crate) fn new(schema: &RawSchema) -> Option<Self> {
        let orders = || schema.paths.iter().map(|_| Order::default()).collect();
        (!schema.paths.is_empty()).then(|| Self(OpaqueBox::new(Mutex::new(orders()))))
    }
}

impl Order {
    /// Returns the nodes of a cycle, if a link that waits closes one. That link goes on waiting.
    fn admit_all(&mut self, dag: PathDag<'_>) -> Option<Vec<usize>> {
        let are_many = self.waiting.len() > SCRATCH_CAPACITY.max(dag.size() / WORTH_A_PASS);
        if !self.waiting.is_empty() && (self.ranks.is_none() || are_many) {
            let Some(ranks) = Ranks::new(&dag) else {
                let newest = self
                    .waiting
                    .iter()
                    .rev()
                    .filter_map(|&(step, source, target)| dag.nodes_of(step, source, target));
                return find_cycle(
                    &dag,
                    newest.map(|[_, target]| target).chain(0..dag.size()),
                    |_| true,
                );
            };
            (self.ranks, self.waiting) = (Some(ranks), Vec::new());
        }
        let ranks = self.ranks.as_mut()?;
        while let Some(&(step, source, target)) = self.waiting.last() {
            if dag.graph.holds(step.end, source, target)
                && let Some([source, target]) = dag.nodes_of(step, source, target)
                && !ranks.admit(&dag, source, target)
            {
                return find_cycle(&dag, [target], |node| !ranks.is_before(source, node));
            }
            self.waiting.pop();
        }
        self.waiting.shrink_to(SCRATCH_CAPACITY);
        None
    }
}

impl AnyStore {
    /// For a link on some path that has come or gone. It may be told from either end, or both.
    pub(crate) fn path_link_changed(&mut self, link: Link, source: Row, target: Row) {
        let Some(orders) =
            self.path_orders.as_mut().filter(|_| self.graph.holds(link.end, source, target))
        else {
            return;
        };
        let orders = orders.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        for (order, path) in orders.iter_mut().zip(self.graph.schema.paths) {
            for (end, source, target) in
                [(link.end, source, target), (link.near.opposite, target, source)]
            {
                order.waiting.extend(
                    path.steps
                        .iter()
                        .filter(|step| step.end == end)
                        .map(|step| (step, source, target)),
                );
            }
        }
        self.suspects.add(link.near.owner, source);
    }

    /// Fails if a new link has closed a cycle.
    #[inline]
    pub(crate) fn verify_paths(&self) -> Result<(), Error> {
        self.path_orders.as_ref().map_or(Ok(()), |orders| self.admit_links(orders))
    }

    fn admit_links(&self, orders: &PathOrders) -> Result<(), Error> {
        let mut orders = orders.0.lock().unwrap_or_else(PoisonError::into_inner);
        for (order, dag) in orders.iter_mut().zip(self.path_dags()) {
            let holders = holders(dag, order.admit_all(dag));
            if let Some((object, target)) = holders.last().zip(holders.first()) {
                let [object, target] = [object, target].map(|it| self.subject(it.ty, it.row));
                return Err(Error::Cycle { object, member: dag.path.name, target });
            }
        }
        Ok(())
    }

    /// An object that leads back to itself, found from scratch.
    pub(crate) fn on_cycle_of_path(&self) -> Option<TypedRow> {
        let cyclic = self.path_dags().find(|dag| Ranks::new(dag).is_none())?;
        holders(cyclic, find_cycle(&cyclic, 0..cyclic.size(), |_| true)).pop()
    }

    /// Whether every link agrees with its order, where none waits.
    pub(crate) fn are_paths_ranked_rightly(&self) -> bool {
        self.path_orders.iter().all(|orders| {
            let orders = orders.0.lock().unwrap_or_else(PoisonError::into_inner);
            let mut settled =
                orders.iter().zip(self.path_dags()).filter(|(order, _)| order.waiting.is_empty());
            settled.all(|(order, dag)| order.ranks.as_ref().is_none_or(|ranks| ranks.fits(&dag)))
        })
    }

    fn path_dags(&self) -> impl Iterator<Item = PathDag<'_>> {
        self.graph.schema.paths.iter().map(|path| PathDag { graph: &self.graph, path })
    }
}

/// The objects on a cycle that have the path's member.
fn holders(dag: PathDag<'_>, cycle: Option<Vec<usize>>) -> Vec<TypedRow> {
    let stations = cycle.into_iter().flatten().map(|node| dag.product_node(node));
    stations.filter_map(|(object, state)| (state == 0).then_some(object)).collect()
}
