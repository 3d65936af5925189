//! The places that long searches have visited, so that the next search need not repeat them.
//!
//! Suppose that a million products each cache a price that reads their one currency. Changing the rate
//! visits all million and empties their prices. If one price is then read and the rate changes again,
//! only that one needs emptying, but the inverse link still leads to all of them.
//!
//! A search that has visited a place has emptied every value that depends on it, and only a read can
//! fill one again. So each value that is filled afterwards is followed *forwards* once, and is listed
//! at the visited places that it reaches. The next search goes back only along those lists.
//!
//! Following forwards may cost as much as the searches did, and no more. When that budget is spent,
//! the set is cleared.

use hashbrown::{HashMap, HashSet};

use super::look_up;
use crate::schema::{CacheIx, Dependencies, DependencyEdge, Link, NodeIx, TypeIx};
use crate::storage::{AnyData, Row, TypedRow};

/// A whole object at a node of the dependency graph.
pub(super) type Place = (NodeIx, TypedRow);

/// The visited set of one cache.
#[derive(Default)]
pub(super) struct Visited {
    /// Each visited place, with the places from which a newly filled value has reached it.
    places: HashMap<Place, Vec<Place>>,
    /// How many more steps may be taken forwards.
    budget: usize,
    /// The dependency graph turned round, as far as it leads to visited nodes. For each node, this has
    /// the nodes that follow it, each with its edge back.
    successors: HashMap<NodeIx, Vec<(&'static DependencyEdge, NodeIx)>>,
    /// The nodes among those at which `this` starts.
    starts: Vec<NodeIx>,
    /// Whether one of those nodes is reached by a scan, which cannot be followed forwards.
    is_opaque: bool,
    /// Once the whole cache has been emptied, this lists every row that may have been filled since.
    filled: Option<Vec<Row>>,
}

impl Visited {
    /// Whether it must be told of the values that are filled.
    #[inline]
    pub(super) fn is_in_use(&self) -> bool {
        !self.places.is_empty() || self.filled.is_some()
    }

    /// If a place has been visited, the only places that a search must go back to from there.
    #[inline]
    pub(super) fn revisit(&mut self, place: Place) -> Option<Vec<Place>> {
        self.places.get_mut(&place).map(std::mem::take)
    }

    /// Adds a place from which a search has queued this many others.
    pub(super) fn insert(&mut self, dependencies: &Dependencies, place: Place, queued: usize) {
        self.places.insert(place, Vec::new());
        self.budget += 1 + queued;
        if !self.successors.contains_key(&place.0) {
            self.add_successors(dependencies, place.0);
        }
    }

    pub(super) fn remove(&mut self, place: Place) {
        self.places.remove(&place);
    }

    /// For a search that is about to empty the whole cache: the rows that may be filled, if known.
    pub(super) fn take_filled(&mut self) -> Option<Vec<Row>> {
        self.filled.replace(Vec::new())
    }

    /// Turns round the edges on all paths from `this` to a node.
    fn add_successors(&mut self, dependencies: &Dependencies, node: NodeIx) {
        let mut pending = vec![node];
        self.successors.insert(node, Vec::new());
        while let Some(node) = pending.pop() {
            for edge in dependencies.nodes[node as usize].edges {
                let earlier = match *edge {
                    DependencyEdge::Same(earlier)
                    | DependencyEdge::Link(_, earlier)
                    | DependencyEdge::Match { node: earlier, .. } => earlier,
                    DependencyEdge::This => {
                        self.starts.push(node);
                        continue;
                    }
                    DependencyEdge::Anywhere => {
                        self.is_opaque = true;
                        continue;
                    }
                };
                let successors = self.successors.entry(earlier).or_insert_with(|| {
                    pending.push(earlier);
                    Vec::new()
                });
                successors.push((edge, node));
            }
        }
    }

    /// Takes the log of the cells that have been filled in its cache, and follows them.
    #[inline(never)]
    pub(super) fn follow_fills(&mut self, data: &mut AnyData, cache: CacheIx) {
        let mut rows = Vec::new();
        data.cache_mut(cache).take_fills(&mut rows);
        if !rows.is_empty() {
            self.follow(data, data.schema().cache(cache).owner, &rows);
            data.cache_mut(cache).log_fills(self.is_in_use());
        }
    }

    /// Follows newly filled rows of the type `owner` forwards, or else clears the set.
    fn follow(&mut self, data: &AnyData, owner: TypeIx, rows: &[Row]) {
        let graph = data.graph();
        self.filled.iter_mut().for_each(|filled| filled.extend(rows));
        self.filled.take_if(|filled| filled.len() > graph.table(owner).all_rows().len());
        let objects = rows.iter().map(|&row| graph.whole(owner, row));
        if self.is_opaque || self.walk_forwards(data, objects).is_none() {
            *self = Self { filled: self.filled.take(), ..Self::default() };
        }
    }

    /// Returns `None` if the budget runs out.
    fn walk_forwards(
        &mut self,
        data: &AnyData,
        objects: impl Iterator<Item = TypedRow>,
    ) -> Option<()> {
        let (mut pending, mut seen) = (Vec::new(), HashSet::new());
        for object in objects {
            self.budget = self.budget.checked_sub(1)?;
            pending.extend(self.starts.iter().map(|&node| (node, object)));
        }
        while let Some(from @ (node, object)) = pending.pop() {
            for &(edge, next) in &self.successors[&node] {
                for object in step_forwards(data, edge, object, &mut self.budget)? {
                    self.places.get_mut(&(next, object)).into_iter().for_each(|it| it.push(from));
                    if !self.successors[&next].is_empty() && seen.insert((next, object)) {
                        pending.push((next, object));
                    }
                }
            }
        }
        Some(())
    }
}

/// The whole objects that an edge leads back from, to this one. `None` if the budget runs out.
fn step_forwards(
    data: &AnyData,
    edge: &DependencyEdge,
    object: TypedRow,
    budget: &mut usize,
) -> Option<Vec<TypedRow>> {
    let (graph, schema) = (data.graph(), data.schema());
    let row_in = |ty| graph.cast(object.ty, object.row, ty);
    *budget = budget.checked_sub(1)?;
    match *edge {
        DependencyEdge::Link(end, _) => {
            let Link { near, far, .. } = schema.link(end);
            let targets = graph.targets(end, row_in(near.owner).unwrap_or(Row::NONE));
            *budget = budget.checked_sub(targets.len().saturating_sub(1))?;
            Some(targets.map(|row| graph.whole(far.owner, row)).collect())
        }
        DependencyEdge::Match { found, given, .. } => match row_in(schema.attribute(given).owner) {
            Some(row) => look_up::looked_up(data, [found, given], row, budget),
            None => Some(Vec::new()),
        },
        _ => Some(vec![object]),
    }
}
