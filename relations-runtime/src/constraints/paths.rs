//! Keeping each `#[acyclic]` path free of cycles.
//!
//! A path is a shortcut or a derived member, such as `parts` through the relation `Use`. Each has a
//! topological order (see [`Ranks`]), and a new link is acyclic if it can be fitted into that order.
//! New links wait here until the commit, because a transaction may pass through a cycle, as it does
//! when it turns a relation instance round.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Constraints;
use crate::error::{Describer, Error};
use crate::schema::{Link, PathStep, RawSchema};
use crate::storage::{
    Dag, Graph, OpaqueBox, PathDag, Ranks, Row, SCRATCH_CAPACITY, TypedRow, find_cycle,
};

/// Ranking all nodes afresh is faster than fitting links in, once one waits for every so many nodes.
const NODES_PER_LINK: usize = 8;

/// One order for each path. They are behind a lock because `tx.read()` checks them too.
pub(super) struct PathOrders(OpaqueBox<Mutex<Vec<Order>>>);

#[derive(Default)]
struct Order {
    /// They are computed when the first new link needs them.
    ranks: Option<Ranks>,
    /// Every link that may disagree with the ranks, and some that have been broken again.
    new_links: Vec<(&'static PathStep, Row, Row)>,
}

impl PathOrders {
    pub(super) fn new(schema: &RawSchema) -> Option<Self> {
        let orders = || schema.paths.iter().map(|_| Order::default()).collect();
        (!schema.paths.is_empty()).then(|| Self(OpaqueBox::new(Mutex::new(orders()))))
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Order>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Order {
    /// Fits the new links into the order. If one closes a cycle, it stays new, and this returns the
    /// nodes of that cycle.
    fn rank_new_links(&mut self, dag: PathDag<'_>) -> Option<Vec<usize>> {
        let are_many = self.new_links.len() > SCRATCH_CAPACITY.max(dag.size() / NODES_PER_LINK);
        if !self.new_links.is_empty() && (self.ranks.is_none() || are_many) {
            let Some(ranks) = Ranks::new(&dag) else {
                // Starting from the newest link makes the error name what the user did last.
                let links = self.new_links.iter().rev();
                let newest =
                    links.filter_map(|&(step, from, to)| Some(dag.nodes_of(step, from, to)?[1]));
                return find_cycle(&dag, newest.chain(0..dag.size()));
            };
            (self.ranks, self.new_links) = (Some(ranks), Vec::new());
        }
        let ranks = self.ranks.as_mut()?;
        while let Some(&(step, source, target)) = self.new_links.last() {
            if dag.graph.holds(step.end, source, target)
                && let Some([source, target]) = dag.nodes_of(step, source, target)
                && let Err(cycle) = ranks.admit(&dag, source, target)
            {
                return Some(cycle);
            }
            self.new_links.pop();
        }
        self.new_links.shrink_to(SCRATCH_CAPACITY);
        None
    }
}

impl Constraints {
    /// Reports that a link on some path was made or broken. It may be reported from either end, or both.
    pub(crate) fn path_link_changed(
        &mut self,
        graph: &Graph,
        link: Link,
        source: Row,
        target: Row,
    ) {
        let Some(orders) = self.paths.as_mut().filter(|_| graph.holds(link.end, source, target))
        else {
            return;
        };
        let orders = orders.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        for (order, path) in orders.iter_mut().zip(graph.schema().paths) {
            for (end, source, target) in
                [(link.end, source, target), (link.near.opposite, target, source)]
            {
                let steps = path.steps.iter().filter(|step| step.end == end);
                order.new_links.extend(steps.map(|step| (step, source, target)));
            }
        }
        self.is_pending = true;
    }

    /// Fits the new links of all paths into their orders. If one closes a cycle, this returns the
    /// path's name, an object on the cycle, and the object that the path leads to from there.
    #[inline]
    pub(super) fn rank_new_links(&self, graph: &Graph) -> Option<(&'static str, [TypedRow; 2])> {
        self.paths.as_ref()?.lock().iter_mut().zip(dags(graph)).find_map(|(order, dag)| {
            let objects = objects_on(dag, order.rank_new_links(dag)?);
            Some((dag.path.name, [*objects.last()?, *objects.first()?]))
        })
    }

    /// Fails if a new link has closed a cycle.
    #[inline]
    pub(super) fn verify_paths(&self, describer: Describer<'_>) -> Result<(), Error> {
        self.rank_new_links(describer.data().graph()).map_or(Ok(()), |(member, objects)| {
            let [object, target] = objects.map(|it| describer.subject(it.ty, it.row));
            Err(Error::Cycle { object, member, target })
        })
    }

    /// Whether the links of each path agree with its order. A path that has new links passes.
    pub(super) fn are_paths_ranked_rightly(&self, graph: &Graph) -> bool {
        self.paths.iter().all(|orders| {
            orders.lock().iter().zip(dags(graph)).all(|(order, dag)| {
                !order.new_links.is_empty() || order.ranks.as_ref().is_none_or(|it| it.fits(&dag))
            })
        })
    }
}

/// An object that some path leads back to, found without the orders.
pub(super) fn object_on_path_cycle(graph: &Graph) -> Option<TypedRow> {
    let cyclic = dags(graph).find(|dag| Ranks::new(dag).is_none())?;
    objects_on(cyclic, find_cycle(&cyclic, 0..cyclic.size())?).pop()
}

fn dags(graph: &Graph) -> impl Iterator<Item = PathDag<'_>> {
    graph.schema().paths.iter().map(move |path| PathDag { graph, path })
}

/// The objects on a cycle at which the path starts, as opposed to those that it passes through.
fn objects_on(dag: PathDag<'_>, cycle: Vec<usize>) -> Vec<TypedRow> {
    let nodes = cycle.into_iter().map(|node| dag.product_node(node));
    nodes.filter_map(|(object, state)| (state == 0).then_some(object)).collect()
}
