//! Evaluating recursive derived members on a stack of bounded depth.
//!
//! `depth = parent.depth + 1 <+ 0` over a chain of a million would overflow the stack. Shallow data is
//! evaluated by plain recursion. At [`MAX_DEPTH`], everything further along is *prepared*: evaluated
//! from the far end, so that the recursion finds its answers ready. Some of those may lie in a branch
//! that is not taken, so a panic there is held back until the value is needed.
//!
//! Each value is evaluated once in a read, so data with shared descendants takes linear time. All of this
//! relies on the macro having proved that the recursion follows links that form no cycle.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use hashbrown::{HashMap, HashSet};

use crate::storage::{
    Dag, Direction, Graph, PathDag, ProductNode, Row, TypedRow, visit_furthest_first,
};
use crate::typed::read_lists;
use crate::typed::traits::{Id, Model};

const MAX_DEPTH: usize = 32;

/// The links that a group of members recurses along, which is why the recursion ends.
#[derive(Clone, Copy)]
pub enum Measure {
    /// Along ownership or an `#[acyclic]` link.
    Links(Direction),
    /// Along an `#[acyclic]` path.
    Path {
        /// Its position in the schema.
        path: usize,
        /// Whether the members follow it backwards.
        is_backward: bool,
        /// The state of the path in which this member is evaluated.
        state: u16,
    },
}

/// Stands for the panic at this position in [`Recursion::panics`].
#[derive(Clone, Copy)]
struct HeldBack(usize);

/// The values of one member that are known so far.
pub struct Memo<T>(RefCell<HashMap<Row, Result<T, HeldBack>>>);

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

/// The state of one read of members that depend on each other.
#[derive(Default)]
pub struct Recursion {
    depth: Cell<usize>,
    is_preparing: Cell<bool>,
    prepared: RefCell<HashSet<ProductNode>>,
    panics: RefCell<Vec<Box<dyn Any + Send>>>,
}

impl Recursion {
    /// The member's value for the `I` at `row`. `prepare` calls [`prepare`](Self::prepare) on each member
    /// of the group for one object. `is_cached` tells whether an object has its values already, so that
    /// nothing beyond it needs preparing.
    pub fn evaluate<I: Id, T: Clone>(
        &self,
        memo: &Memo<T>,
        (model, row): (&I::Model, Row),
        measure: Measure,
        (is_cached, mut prepare): (impl Fn(TypedRow) -> bool, impl FnMut(ProductNode)),
        compute: impl FnOnce() -> T,
    ) -> T {
        if let Some(known) = memo.0.borrow().get(&row) {
            return known.clone().unwrap_or_else(|held_back| self.raise(held_back));
        }
        let depth = self.depth.replace(self.depth.get() + 1);
        if depth == MAX_DEPTH {
            // What lies beyond may not be needed, so no `reads(…)` list has to cover it.
            let _outer = read_lists::suspend::<I::Model>();
            let graph = model.store().graph();
            self.prepare_beyond(
                graph,
                graph.whole(I::__TYPE, row),
                measure,
                &is_cached,
                &mut prepare,
            );
        }
        let outcome = if self.is_preparing.get() { self.attempt(compute) } else { Ok(compute()) };
        self.depth.set(depth);
        // A cached member keeps its own values, and has none here.
        if depth > 0 && (size_of::<T>() > 0 || outcome.is_err()) {
            memo.0.borrow_mut().insert(row, outcome.clone());
        }
        outcome.unwrap_or_else(|held_back| self.raise(held_back))
    }

    fn prepare_beyond(
        &self,
        graph: &Graph,
        start: TypedRow,
        measure: Measure,
        is_cached: &dyn Fn(TypedRow) -> bool,
        prepare: &mut dyn FnMut(ProductNode),
    ) {
        let (done, is_boundary) =
            (&mut self.prepared.borrow_mut(), |(object, state)| state == 0 && is_cached(object));
        self.is_preparing.set(true);
        match measure {
            Measure::Links(direction) => {
                let neighbours =
                    |(from, _)| graph.neighbours(direction, from).map(|object| (object, 0));
                visit_furthest_first((start, 0), neighbours, done, is_boundary, prepare);
            }
            Measure::Path { path, is_backward, state } => {
                let dag = &PathDag { graph, path: &graph.schema().paths[path] };
                let neighbours = |(from, state)| {
                    let nodes = dag
                        .node(from, state)
                        .into_iter()
                        .flat_map(|node| dag.neighbours(node, is_backward));
                    nodes.map(|node| dag.product_node(node))
                };
                visit_furthest_first((start, state), neighbours, done, is_boundary, prepare);
            }
        }
        self.is_preparing.set(false);
    }

    /// Evaluates something that may turn out not to be needed.
    pub fn prepare<T>(&self, evaluate: impl FnOnce() -> T) {
        self.attempt(evaluate).ok();
    }

    fn attempt<T>(&self, evaluate: impl FnOnce() -> T) -> Result<T, HeldBack> {
        catch_unwind(AssertUnwindSafe(evaluate)).map_err(|payload| match payload.downcast() {
            Ok(held_back) => *held_back,
            Err(original) => {
                let mut panics = self.panics.borrow_mut();
                panics.push(original);
                HeldBack(panics.len() - 1)
            }
        })
    }

    fn raise(&self, held_back: HeldBack) -> ! {
        if self.is_preparing.get() {
            resume_unwind(Box::new(held_back));
        }
        let original = std::mem::replace(&mut self.panics.borrow_mut()[held_back.0], Box::new(()));
        resume_unwind(original)
    }
}
