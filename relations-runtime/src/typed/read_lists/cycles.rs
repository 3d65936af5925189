//! Finds a member that depends on itself through Rust code, before the stack overflows.
//!
//! Each thread keeps a stack of what it is evaluating. If `a` is `{ this.b() }` and `b` is `{
//! this.a() }`, reading `a` pushes `a` and `b`, and then panics with both names on meeting `a`
//! again.

use std::cell::{Cell, RefCell};

use hashbrown::HashSet;

use super::address;
use crate::schema::{CacheIx, KeyIx, RawSchema};
use crate::storage::Row;
use crate::typed::traits::{Model, updater};
use crate::update::AnyUpdater;

/// Up to this depth, an uncached member is only counted and not pushed, which costs next to
/// nothing. A cycle goes on past any depth, so it is still found.
const MAX_UNRECORDED: usize = 32;

/// Something that is being evaluated.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Task {
    /// A cached value, or for the terms of an incremental aggregate, its accumulator.
    Cached(CacheIx, Row),
    /// Sorting an index that has a cached member.
    Index(KeyIx),
    /// An uncached member, by its qualified name.
    Member(&'static str, Row),
}

/// The tasks that are under way, each with the address of its model.
#[derive(Default)]
struct Tasks {
    in_order: Vec<(usize, Task)>,
    all: HashSet<(usize, Task)>,
}

thread_local! {
    static DEPTH: Cell<usize> = const { Cell::new(0) };
    static TASKS: RefCell<Tasks> = RefCell::default();
}

/// A task that lasts until this is dropped.
pub struct Entered {
    is_recorded: bool,
}

impl Drop for Entered {
    #[inline]
    fn drop(&mut self) {
        DEPTH.set(DEPTH.get() - 1);
        if self.is_recorded {
            leave();
        }
    }
}

fn leave() {
    TASKS.with_borrow_mut(|tasks| tasks.in_order.pop().map(|task| tasks.all.remove(&task)));
}

/// Starts the task of an uncached member that Rust code may read again while it is being evaluated.
#[inline]
pub fn enter_member<M: Model>(model: &M, name: &'static str, row: Row) -> Entered {
    if DEPTH.get() >= MAX_UNRECORDED {
        return enter(updater(model), Task::Member(name, row));
    }
    DEPTH.set(DEPTH.get() + 1);
    Entered { is_recorded: false }
}

/// Starts a task. Panics if it is already under way on this thread.
pub(crate) fn enter(updater: &AnyUpdater, task: Task) -> Entered {
    let (model, schema) = (address(updater), updater.graph().schema());
    let cycle = TASKS.with_borrow_mut(|tasks| {
        if tasks.all.insert((model, task)) {
            tasks.in_order.push((model, task));
            return None;
        }
        let since = tasks.in_order.iter().skip_while(|&&it| it != (model, task));
        Some(since.filter(|it| it.0 == model).map(|it| it.1.name(schema)).collect::<Vec<_>>())
    });
    if let Some(mut names) = cycle {
        let mut seen = HashSet::new();
        names.retain(|name| seen.insert(name.clone()));
        panic!("{0} depends on itself through Rust code: {1} → {0}", names[0], names.join(" → "));
    }
    DEPTH.set(DEPTH.get() + 1);
    Entered { is_recorded: true }
}

impl Task {
    fn name(self, schema: &RawSchema) -> String {
        match self {
            Self::Cached(cache, _) => format!("`{}`", schema.cache(cache).qualified_name),
            Self::Index(index) => {
                let info = schema.key(index);
                format!(
                    "the index of `{}` on `{}`",
                    schema.ty(info.owner).name,
                    info.members.join("` and `")
                )
            }
            Self::Member(name, _) => format!("`{name}`"),
        }
    }
}
