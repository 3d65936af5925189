//! One process's copy of the model: how it is opened, follows the commits of others, and makes its own.

mod backup;
mod catching_up;
mod opening;
mod reading;
mod writing;

pub(crate) use backup::backup;
pub(crate) use opening::{create, open, plan};

use crate::layout::{Design, Dialect};
use crate::system::log::CommitId;
use reading::Snapshot;

pub(crate) struct Replica<M> {
    pub(crate) model: M,
    state: State,
}

/// All that does not depend on the model's type.
struct State {
    /// As declared. The snapshot's binding has it as it is stored.
    design: Design,
    dialect: Dialect,
    /// The database as the model has it.
    snapshot: Snapshot,
    /// Whether the tables are known to differ from what the log tells.
    is_stale: bool,
    /// The last commit whose outcome was unknown.
    doubt: Option<Doubt>,
}

#[derive(Clone, Copy)]
enum Doubt {
    Open(CommitId),
    /// Whether it was stored, unless the log no longer tells.
    Settled(Option<bool>),
}

impl<M> Replica<M> {
    fn new(model: M, design: Design, dialect: Dialect, snapshot: Snapshot) -> Self {
        Self { model, state: State { design, dialect, snapshot, is_stale: false, doubt: None } }
    }
}
