//! Evaluating recursive derived members on a stack of bounded depth.
//!
//! Each value is worked out once for each read, so a diamond does not go exponential. Shallow data
//! is evaluated by plain recursion. At [`MOST_DEPTH`], everything further along is evaluated first,
//! from the far end, so that the recursion finds its answers ready. Some of those may lie in a
//! branch that is not taken, so a panic there is held back until the value is needed.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use hashbrown::{HashMap, HashSet};

use crate::storage::{Direction, Part, Row};
use crate::typed::id::Id;
use crate::typed::model::Model;

const MOST_DEPTH: usize = 32;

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
    prepared: RefCell<HashSet<Part>>,
    panics: RefCell<Vec<Box<dyn Any + Send>>>,
}

impl Recursion {
    /// The member's value for the object at `row`, which is an `I`. `prepare` calls
    /// [`prepare`](Self::prepare) on each of the members for one object, and `is_cached` says
    /// whether that and all beyond it can be left alone.
    pub fn evaluate<I: Id, T: Clone>(
        &self,
        memo: &Memo<T>,
        (model, row): (&I::Model, Row),
        direction: Direction,
        (is_cached, prepare): (impl Fn(Part) -> bool, impl FnMut(Part)),
        compute: impl FnOnce() -> T,
    ) -> T {
        if let Some(known) = memo.0.borrow().get(&row) {
            return known.clone().unwrap_or_else(|held_back| self.raise(held_back));
        }
        let depth = self.depth.replace(self.depth.get() + 1);
        if depth == MOST_DEPTH {
            let (graph, done) = (&model.store().graph, &mut self.prepared.borrow_mut());
            self.is_preparing.set(true);
            graph.visit_furthest_first(
                direction,
                graph.whole(I::__TYPE, row),
                done,
                is_cached,
                prepare,
            );
            self.is_preparing.set(false);
        }
        let outcome = if self.is_preparing.get() { self.attempt(compute) } else { Ok(compute()) };
        self.depth.set(depth);
        // A cached member keeps its own values, and has none here.
        if depth > 0 && (size_of::<T>() > 0 || outcome.is_err()) {
            memo.0.borrow_mut().insert(row, outcome.clone());
        }
        outcome.unwrap_or_else(|held_back| self.raise(held_back))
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
