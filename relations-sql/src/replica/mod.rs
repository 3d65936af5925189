//! One process's copy of the model: how it is opened, how it catches up with others, and how it
//! commits.
//!
//! The tables always hold the latest state, and the log says what recent commits have changed.
//! Writers take turns at one lock, and each catches up before it writes, so every transaction runs
//! on the latest state.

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

/// A model, and what is known of the database that stores it.
pub(crate) struct Replica<M> {
    model: M,
    state: State,
}

/// The part of a replica that does not depend on the model's type, and so is compiled only once.
struct State {
    /// The tables that a new database would get. The snapshot's binding has the stored ones.
    design: Design,
    dialect: Dialect,
    /// The state of the database that the model matches.
    snapshot: Snapshot,
    /// Whether the model may differ from the tables in ways that the log does not show, and so must
    /// be reloaded.
    is_stale: bool,
    doubt: Option<Doubt>,
}

/// The last commit that was *in doubt*: it reported a failure, but may have been stored.
#[derive(Clone, Copy)]
enum Doubt {
    /// Its outcome has yet to be looked up in the log.
    Open(CommitId),
    /// Whether it was stored. `None` if the log no longer reached back to it.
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
