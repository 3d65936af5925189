//! The search for one attribute, done ahead by the compiler where its way is known.
//!
//! Setting a line's price always goes the same way: to the line's order, whose `total` is emptied, and
//! if that was filled, on to the order's customer, whose `owed` is emptied. A [`SearchPlan`] lists such
//! *targets*. It is a constant, so following it compiles to a load for each link and a store for each cell.
//!
//! Only to-one links can be followed without a loop. Where the readers of a cache lie behind anything
//! else, the plan ends at that cache, and the ordinary search goes on from there.

use super::Invalidator;
use crate::schema::{
    AttributeIx, CacheIx, CacheKind, Dependencies, DependencyEdge, DependencyKind, EndIx, NodeIx,
    RawSchema, TypeIx, unrolled,
};
use crate::storage::{AnyData, DirtyInput, Graph, Input, Row};

/// An attribute that reaches more cells than this has no plan.
const MAX_TARGETS: usize = 6;
/// Nor has one that is read through more links than this.
const MAX_LINKS: usize = 3;
/// A way through the dependency graph that is longer than this may be a cycle.
const MAX_EDGES: usize = 8;

/// The cells that a change of one attribute invalidates.
#[derive(Clone, Copy)]
pub struct SearchPlan {
    /// Each comes after the one whose value it reads.
    targets: [Option<Target>; MAX_TARGETS],
    /// The positions of the targets that are invariants and are checked directly, in declaration order.
    invariants: [Option<usize>; MAX_TARGETS],
    len: usize,
    /// Whether the ordinary search may go on from some target to its readers.
    is_partial: bool,
    /// Whether some target is an invariant that is not checked directly.
    has_other_invariants: bool,
}

/// One cell, and the way to it.
#[derive(Clone, Copy)]
struct Target {
    /// The position and the cache of the target whose value it reads. `None` if it reads the attribute.
    input: Option<(usize, CacheIx)>,
    kind: DependencyKind,
    /// The type of the row that the way starts from.
    start: TypeIx,
    links: [Option<ToOne>; MAX_LINKS],
    cache: CacheIx,
    owner: TypeIx,
    is_compared: bool,
    /// Whether all that depends on the cell is in the plan too.
    is_planned: bool,
    is_checked_directly: bool,
}

/// A to-one end, and the types at its two sides.
#[derive(Clone, Copy)]
struct ToOne {
    end: EndIx,
    near: TypeIx,
    far: TypeIx,
}

/// The invariants that a change may have broken, with the rows of their cells, in declaration order.
#[derive(Clone, Copy)]
pub(crate) struct Unchecked([Option<(CacheIx, Row)>; MAX_TARGETS]);

impl Unchecked {
    /// The first for which `holds` is false.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn first_false(
        &self,
        holds: impl Fn(CacheIx, Row) -> bool,
    ) -> Option<(CacheIx, Row)> {
        unrolled!((invariant, row) in self.0, [0 1 2 3 4 5] => if !holds(*invariant, *row) {
            return Some((*invariant, *row));
        });
        None
    }
}

impl SearchPlan {
    /// `None` if some reader of the attribute itself takes a search to find.
    pub(crate) const fn of(schema: &RawSchema, attribute: AttributeIx) -> Option<Self> {
        let mut plan = Self {
            targets: [None; MAX_TARGETS],
            invariants: [None; MAX_TARGETS],
            len: 0,
            is_partial: false,
            has_other_invariants: false,
        };
        let Some(dependencies) = schema.dependencies else { return Some(plan) };
        let info = &schema.attributes[attribute as usize];
        let mut keys = info.keys;
        while let [key, others @ ..] = keys {
            if schema.keys[*key as usize].is_lazy {
                return None;
            }
            keys = others;
        }
        let way = Target::starting_at(info.owner, None, DependencyKind::Outright);
        if !plan.add_nodes((schema, dependencies), dependencies.attributes[attribute as usize], way)
        {
            return None;
        }
        plan.list_invariants(dependencies);
        Some(plan)
    }

    /// Whether it lists every invariant that the change may break, and each is checked directly.
    #[inline(always)]
    pub(crate) fn can_check_directly(&self) -> bool {
        !self.is_partial && !self.has_other_invariants
    }

    /// Like the next two, this returns `false` if there is no planning it.
    const fn add_nodes(&mut self, model: Model<'_>, mut nodes: &[NodeIx], way: Target) -> bool {
        while let [node, others @ ..] = nodes {
            if !self.add_node(model, *node, way, 0) {
                return false;
            }
            nodes = others;
        }
        true
    }

    const fn add_node(
        &mut self,
        model: Model<'_>,
        node: NodeIx,
        way: Target,
        depth: usize,
    ) -> bool {
        let node = &model.1.nodes[node as usize];
        let mut edges = node.edges;
        while let [edge, others @ ..] = edges {
            let is_added = depth < MAX_EDGES
                && match *edge {
                    DependencyEdge::This => {
                        self.add_target(model, Target { cache: node.cache, ..way })
                    }
                    DependencyEdge::Same(earlier) => self.add_node(model, earlier, way, depth + 1),
                    DependencyEdge::Link(end, earlier) => match way.back_along(model.0, end) {
                        Some(way) => self.add_node(model, earlier, way, depth + 1),
                        None => false,
                    },
                    DependencyEdge::Anywhere | DependencyEdge::Match { .. } => false,
                };
            if !is_added {
                return false;
            }
            edges = others;
        }
        true
    }

    const fn add_target(&mut self, model: Model<'_>, mut target: Target) -> bool {
        if self.len == MAX_TARGETS {
            return false;
        }
        let (position, info) = (self.len, &model.1.caches[target.cache as usize]);
        (target.owner, target.is_compared) = (info.owner, info.is_compared());
        (self.targets[position], self.len) = (Some(target), position + 1);
        let without_readers = *self;
        let mut is_planned = matches!(info.kind, CacheKind::Member)
            && info.indexes.is_empty()
            && !self.is_recursive(target);
        let mut readers = info.readers;
        while is_planned && let [(kind, nodes), others @ ..] = readers {
            let way = Target::starting_at(info.owner, Some((position, target.cache)), *kind);
            (is_planned, readers) = (self.add_nodes(model, nodes, way), others);
        }
        if !is_planned {
            *self = without_readers;
            self.is_partial |= !info.readers.is_empty();
        }
        let is_checked_directly = info.is_checked_directly;
        self.has_other_invariants |=
            matches!(info.kind, CacheKind::Invariant) && !is_checked_directly;
        self.targets[position] = Some(Target { is_planned, is_checked_directly, ..target });
        true
    }

    /// Whether a target reads its own cache, directly or not.
    const fn is_recursive(&self, target: Target) -> bool {
        let mut input = target.input;
        while let Some((position, cache)) = input {
            if cache == target.cache {
                return true;
            }
            input = self.targets[position].expect("an input comes before its readers").input;
        }
        false
    }

    const fn list_invariants(&mut self, dependencies: &Dependencies) {
        let (mut invariants, mut listed) = (dependencies.invariants, 0);
        while let [invariant, others @ ..] = invariants {
            let mut position = 0;
            while position < self.len {
                if matches!(self.targets[position], Some(it) if it.cache == *invariant && it.is_checked_directly)
                {
                    (self.invariants[listed], listed) = (Some(position), listed + 1);
                }
                position += 1;
            }
            invariants = others;
        }
    }
}

type Model<'a> = (&'a RawSchema, &'a Dependencies);

impl Target {
    /// A way that has yet to be followed to its cell.
    const fn starting_at(
        start: TypeIx,
        input: Option<(usize, CacheIx)>,
        kind: DependencyKind,
    ) -> Self {
        let links = [None; MAX_LINKS];
        Self {
            input,
            kind,
            start,
            links,
            cache: 0,
            owner: 0,
            is_compared: false,
            is_planned: false,
            is_checked_directly: false,
        }
    }

    /// The way one link further, against `end`. `None` if that may lead to several objects.
    const fn back_along(mut self, schema: &RawSchema, end: EndIx) -> Option<Self> {
        let forward = &schema.ends[end as usize];
        let back = &schema.ends[forward.opposite as usize];
        let mut free = 0;
        while free < MAX_LINKS && self.links[free].is_some() {
            free += 1;
        }
        if free == MAX_LINKS || !back.bounds.is_to_one() {
            return None;
        }
        self.links[free] =
            Some(ToOne { end: forward.opposite, near: back.owner, far: forward.owner });
        Some(self)
    }

    /// The row of its cell, if the way leads to one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn row_from(&self, graph: &Graph, mut row: Row) -> Option<Row> {
        let mut ty = self.start;
        unrolled!(link in self.links, [0 1 2] => {
            (ty, row) = (link.far, graph.target(link.end, graph.cast(ty, row, link.near)?).present()?);
        });
        graph.cast(ty, row, self.owner)
    }
}

/// By target, the row of its cell if the change reaches it, and the version that the cell had.
type Reached = [Option<(Row, u32)>; MAX_TARGETS];

impl Invalidator {
    /// Reports a write to a cell of the plan's attribute.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn follow(&mut self, data: &mut AnyData, plan: &SearchPlan, row: Row) {
        self.reach_targets(data, plan, row, false);
        if plan.is_partial
            && let Some(dependencies) = data.schema().dependencies
        {
            self.search(data, dependencies);
        }
    }

    /// Does the same for a plan that [can check directly](SearchPlan::can_check_directly), but leaves
    /// the invariants' cells as they are. The caller must find that they all hold, or else pass them
    /// to [`queue_unchecked`](Self::queue_unchecked).
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn follow_to_invariants(
        &mut self,
        data: &mut AnyData,
        plan: &SearchPlan,
        row: Row,
    ) -> Unchecked {
        let reached = self.reach_targets(data, plan, row, true);
        let (mut invariants, mut listed) = ([None; MAX_TARGETS], 0);
        unrolled!(position in plan.invariants, [0 1 2 3 4 5] => {
            let cache = plan.targets[*position].map(|target| target.cache);
            invariants[listed] = cache.zip(reached[*position].map(|(row, _)| row));
            listed += 1;
        });
        _ = listed;
        Unchecked(invariants)
    }

    /// Empties the cells of these invariants, and queues them for the next check.
    pub(crate) fn queue_unchecked(&mut self, data: &mut AnyData, invariants: Unchecked) {
        for (invariant, row) in invariants.0.into_iter().flatten() {
            self.invalidate_unplanned(data, invariant, row, None);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reach_targets(
        &mut self,
        data: &mut AnyData,
        plan: &SearchPlan,
        row: Row,
        checks_directly: bool,
    ) -> Reached {
        let (mut reached, mut position) = ([None; MAX_TARGETS], 0);
        unrolled!(target in plan.targets, [0 1 2 3 4 5] => {
            reached[position] = self.reach(data, target, (row, &reached), checks_directly);
            position += 1;
        });
        _ = position;
        reached
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reach(
        &mut self,
        data: &mut AnyData,
        target: &Target,
        (changed, reached): (Row, &Reached),
        checks_directly: bool,
    ) -> Option<(Row, u32)> {
        let (start, input) = match target.input {
            None => (changed, None),
            Some((position, cache)) => {
                let (row, version) = reached[position]?;
                let is_certain = target.kind == DependencyKind::Certain;
                let input = Input { cache, row, version, is_certain };
                (row, (target.kind != DependencyKind::Outright).then_some(input))
            }
        };
        if checks_directly && target.is_checked_directly {
            return Some((target.row_from(data.graph(), start)?, 0));
        }
        if !self.has_values(data, target.cache) {
            return None;
        }
        let row = target.row_from(data.graph(), start)?;
        let dirty_input = input.map(|input| self.start_search_for(input));
        if !target.is_planned {
            self.invalidate_unplanned(data, target.cache, row, dirty_input);
            return None;
        }
        Some((row, self.empty_cell(data, target.cache, row, dirty_input, target.is_compared)?))
    }

    #[inline(never)]
    fn invalidate_unplanned(
        &mut self,
        data: &mut AnyData,
        cache: CacheIx,
        row: Row,
        dirty_input: Option<DirtyInput>,
    ) {
        if let Some(dependencies) = data.schema().dependencies {
            self.dirty_input = dirty_input;
            self.invalidate(data, dependencies, cache, row);
            self.dirty_input = None;
        }
    }
}
