//! One process's copy of the model: how it is opened, follows the commits of others, and makes its own.

mod backup;
mod catching_up;
mod opening;
mod reading;
mod writing;

pub(crate) use backup::backup;
pub(crate) use opening::{create, open, plan};

use relations_runtime::Change;

use crate::codec::{AnyModel, Storable};
use crate::layout::{Design, Dialect};
use crate::system::log::CommitId;
use reading::Snapshot;

pub(crate) struct Replica<M> {
    model: M,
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

    pub(crate) fn model(&self) -> &M {
        &self.model
    }

    pub(crate) fn into_model(self) -> M {
        self.model
    }
}

impl<M: Storable> Replica<M> {
    pub(crate) fn track_changes(&mut self, is_on: bool) {
        self.model.contents_mut().track_changes(is_on);
    }

    pub(crate) fn take_changes(&mut self) -> Vec<Change> {
        self.model.contents_mut().take_changes()
    }
}
