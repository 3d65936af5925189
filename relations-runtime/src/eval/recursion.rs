//! Evaluating recursive derived members on a stack of bounded depth.
//!
//! Each value is worked out once for each read, so a diamond does not go exponential. Shallow data
//! is evaluated by plain recursion. At [`MOST_DEPTH`], everything further along is evaluated first,
//! from the far end, so that the recursion finds its answers ready.

use std::cell::{Cell, RefCell};

use hashbrown::{HashMap, HashSet};

use crate::Id;
use crate::model::Model;
use crate::storage::{Direction, Part, Row};

const MOST_DEPTH: usize = 32;

/// The values of one member that are known so far.
pub struct Memo<T>(RefCell<HashMap<Row, T>>);

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

/// The state of one read of members that depend on each other.
#[derive(Default)]
pub struct Recursion {
    depth: Cell<usize>,
    prepared: RefCell<HashSet<Part>>,
}

impl Recursion {
    /// The member's value for the object at `row`, which is an `I`. `prepare` evaluates all the
    /// members for one object.
    pub fn evaluate<I: Id, T: Clone>(
        &self,
        memo: &Memo<T>,
        (model, row): (&I::Model, Row),
        direction: Direction,
        prepare: impl FnMut(Part),
        compute: impl FnOnce() -> T,
    ) -> T {
        if let Some(known) = memo.0.borrow().get(&row) {
            return known.clone();
        }
        let depth = self.depth.replace(self.depth.get() + 1);
        if depth == MOST_DEPTH {
            let (graph, done) = (&model.store().graph, &mut self.prepared.borrow_mut());
            graph.visit_furthest_first(direction, graph.whole(I::__TYPE, row), done, prepare);
        }
        let value = compute();
        self.depth.set(depth);
        if depth > 0 {
            memo.0.borrow_mut().insert(row, value.clone());
        }
        value
    }
}
