//! The record of uncommitted steps, and how each is taken back or made permanent.

mod given;
mod rollback_only;

pub(crate) use given::{Fact, Given};
pub(crate) use rollback_only::Note;

use hashbrown::HashMap;

use crate::constraints::Contests;
use crate::history::announce;
use crate::schema::{AttributeIndex, EndIndex, KeyIndex, Plan, TypeIndex};
use crate::storage::{
    Columns, Edit, Graph, KeyEntry, Row, SCRATCH_CAPACITY, Stack, Status, Successors, TypedRow,
};
use crate::transaction::{AnyStore, column_mut};

/// One step of an update, with what it takes to reverse it. An object's steps cover all its parts.
#[derive(Clone, Copy)]
pub(crate) enum Step {
    /// Objects in `count` consecutive rows. Their attached links have steps of their own only if the
    /// model is observed.
    Created {
        ty: TypeIndex,
        first: Row,
        count: u32,
    },
    Reserved {
        ty: TypeIndex,
        row: Row,
    },
    Filled {
        ty: TypeIndex,
        row: Row,
    },
    Removed {
        ty: TypeIndex,
        row: Row,
        was: Status,
    },
    Set {
        attribute: AttributeIndex,
        row: Row,
    },
    Linked {
        end: EndIndex,
        source: Row,
        target: Row,
    },
    Unlinked {
        end: EndIndex,
        source: Row,
        target: Row,
        next: Successors,
    },
    Moved {
        end: EndIndex,
        source: Row,
        target: Row,
        from: u32,
        to: u32,
    },
    Indexed {
        key: KeyIndex,
        entry: KeyEntry,
    },
    Unindexed {
        key: KeyIndex,
        entry: KeyEntry,
    },
    SortedIn {
        index: KeyIndex,
        row: Row,
        edit: Edit,
    },
    SortedOut {
        index: KeyIndex,
        row: Row,
        edit: Edit,
    },
    /// Stands for the last [`Note`]. A commit takes it out.
    Noted,
}

impl Step {
    fn sets(self, attribute: AttributeIndex, row: Row) -> bool {
        matches!(self, Self::Set { attribute: set, row: at } if (set, at) == (attribute, row))
    }

    /// The objects that have got their ids in this step.
    #[inline]
    pub(crate) fn new_objects(self) -> impl DoubleEndedIterator<Item = TypedRow> {
        let (ty, first, count) = match self {
            Self::Created { ty, first, count } => (ty, first.index(), count as usize),
            Self::Reserved { ty, row } => (ty, row.index(), 1),
            _ => (0, 0, 0),
        };
        (first..first + count).map(move |row| TypedRow { ty, row: Row::new(row) })
    }
}

/// The steps since the outermost open scope began.
#[derive(Default)]
pub(crate) struct Journal {
    pub(crate) steps: Vec<Step>,
    pub(crate) notes: Vec<Note>,
    pub(crate) open_scopes: usize,
    /// Whether a step may keep a row or a value that a commit must free.
    has_garbage: bool,
    /// Whether a step may set a `#[transient]` attribute.
    pub(crate) has_transients: bool,
    /// How many steps came before the innermost transaction.
    pub(crate) floor: usize,
    /// For cells that are changed in place: the step that has kept the old value, unless that has
    /// been rolled back.
    kept: HashMap<(AttributeIndex, Row), usize>,
}

impl Journal {
    #[inline]
    pub(crate) fn is_open(&self) -> bool {
        self.open_scopes > 0
    }

    #[inline(always)]
    pub(crate) fn record(&mut self, step: Step) {
        if matches!(step, Step::Removed { .. } | Step::Set { .. } | Step::Noted) {
            self.has_garbage = true;
        }
        self.steps.push(step);
    }

    /// For something that the end of the transaction must clear.
    #[inline]
    pub(crate) fn require_commit(&mut self) {
        self.has_garbage = true;
    }

    /// Whether a commit must do more than forget the steps.
    #[inline]
    pub(crate) fn needs_freeing(&self) -> bool {
        self.has_garbage || self.steps.capacity() > SCRATCH_CAPACITY
    }

    pub(crate) fn closed_copy(&self) -> Self {
        Self {
            steps: self.steps.clone(),
            notes: self.notes.clone(),
            open_scopes: 0,
            floor: 0,
            kept: HashMap::new(),
            ..*self
        }
    }

    /// Call it right after the cell has been set.
    pub(crate) fn note_kept(&mut self, attribute: AttributeIndex, row: Row) {
        if let Some(step) = self.steps.iter().rposition(|step| step.sets(attribute, row)) {
            self.kept.insert((attribute, row), step);
        }
    }

    /// Whether the innermost transaction has kept the cell's old value, and so may change it freely.
    pub(crate) fn has_kept(&self, attribute: AttributeIndex, row: Row) -> bool {
        let step = self.kept.get(&(attribute, row)).filter(|&&step| step >= self.floor);
        step.and_then(|&step| self.steps.get(step)).is_some_and(|step| step.sets(attribute, row))
    }
}

impl AnyStore {
    /// Reverses the steps from `mark` on.
    pub(crate) fn roll_back(&mut self, mark: usize) {
        for index in (mark..self.journal.steps.len()).rev() {
            self.reverse(self.journal.steps[index], Stack::Garbage);
        }
        self.given.take_back(mark);
        // Users' destructors run only now that the model is whole, in case one panics.
        for step in self.journal.steps.drain(mark..).rev() {
            free_reversed(&mut self.graph, &mut self.columns, step);
        }
        if !self.journal.is_open() {
            self.tidy();
        }
    }

    /// A value that the step had set goes to `stack`.
    pub(crate) fn reverse(&mut self, step: Step, stack: Stack) {
        let schema = self.graph.schema;
        match step {
            Step::Created { .. } | Step::Reserved { .. } => {
                for TypedRow { ty, row } in step.new_objects().rev() {
                    self.restore_status(ty, row, Status::Gone);
                    Plan::of(schema, ty).each_attached(|route, link| {
                        let source = self.graph.row_along(route, row);
                        if let Some(target) = self.graph.target(link.end, source).present() {
                            self.disconnect(link, source, target);
                        }
                    });
                }
            }
            Step::Filled { ty, row } => self.restore_status(ty, row, Status::Reserved),
            Step::Removed { ty, row, was } => self.restore_status(ty, row, was),
            Step::Set { attribute, row } => self.restore_value(attribute, row, Stack::Undo, stack),
            Step::Linked { end, source, target } => {
                self.disconnect(schema.link(end), source, target);
            }
            Step::Unlinked { end, source, target, next } => {
                let link = schema.link(end);
                self.rank_again(link, source, target);
                self.graph.reconnect(link, source, target, next);
                self.link_changed(link, source, target);
            }
            Step::Moved { end, source, from, to, .. } => self.shift(end, source, to, from),
            Step::Indexed { key, entry } => {
                self.keys[usize::from(key)].remove(entry);
            }
            Step::SortedIn { index, edit, .. } => {
                self.indexes[usize::from(index)].undo_insert(edit)
            }
            Step::SortedOut { index, row, edit } => {
                self.indexes[usize::from(index)].undo_remove(edit, row)
            }
            Step::Unindexed { key, entry } => {
                self.keys[usize::from(key)].insert(entry);
                self.contests.note_return(key, entry);
            }
            Step::Noted => self.take_back_note(),
        }
    }

    /// For a whole object.
    pub(crate) fn restore_status(&mut self, ty: TypeIndex, row: Row, status: Status) {
        self.graph.table_mut(ty).set_present(row, status != Status::Gone);
        Plan::of(self.graph.schema, ty).each_type(|route, info| {
            let row = self.graph.row_along(route, row);
            self.graph.table_mut(route.to).set_live(row, status == Status::Live);
            if status != Status::Gone && self.journal.is_open() {
                self.suspects.add(route.to, row);
            }
            if info.is_watched {
                self.existence_changed(route.to, row);
            }
        });
    }

    pub(crate) fn restore_value(
        &mut self,
        attribute: AttributeIndex,
        row: Row,
        from: Stack,
        to: Stack,
    ) {
        self.attribute_changes(attribute, row);
        column_mut(&mut self.columns, self.graph.schema, attribute).restore(row, from, to);
        self.attribute_changes(attribute, row);
        self.suspects.add(self.graph.schema.attribute(attribute).owner, row);
    }

    /// Ends the outermost scope.
    #[inline]
    pub(crate) fn commit(&mut self) {
        if !self.journal.notes.is_empty() {
            self.drop_notes();
        }
        announce(&mut self.feed, &self.graph, &self.journal.steps);
        let transients =
            if self.journal.has_transients { self.take_transients() } else { Vec::new() };
        let before = self.revisions.current;
        if !self.journal.steps.is_empty() {
            self.revisions.advance();
        }
        if self.history.is_kept() {
            self.commit_to_history(before)
        } else {
            self.make_permanent()
        }
        for step in transients {
            free_permanent(&mut self.graph, &mut self.columns, step);
        }
    }

    /// Takes out of the journal the steps that count for neither the history nor the revision.
    fn take_transients(&mut self) -> Vec<Step> {
        let schema = self.graph.schema;
        let is_transient = |step: &mut Step| matches!(*step, Step::Set { attribute, .. } if schema.attribute(attribute).is_transient);
        self.journal.steps.extract_if(.., is_transient).collect()
    }

    /// Frees what was kept only in case of a rollback.
    fn make_permanent(&mut self) {
        let steps = self.journal.steps.len();
        for step in self.journal.steps.drain(..) {
            free_permanent(&mut self.graph, &mut self.columns, step);
        }
        if steps > SCRATCH_CAPACITY && self.journal.has_garbage {
            self.graph
                .schema
                .type_indexes()
                .for_each(|ty| self.graph.table_mut(ty).sort_released(steps));
        }
        self.tidy();
    }

    /// Call it when no scope is open and the journal is empty.
    #[inline]
    pub(crate) fn tidy(&mut self) {
        (self.journal.has_garbage, self.journal.has_transients) = (false, false);
        if self.journal.steps.capacity() > SCRATCH_CAPACITY {
            self.journal.steps = Vec::new();
        }
        if self.given.has_notes() {
            self.given.clear();
        }
        if !self.suspects.is_empty() {
            // What a rollback, an undo or a redo has linked forms no cycle, but must be ranked.
            _ = self.verify_paths();
            self.suspects.clear();
            self.contests = Contests::default();
            self.unfinished.clear();
            if !self.journal.kept.is_empty() {
                self.journal.kept = HashMap::new();
            }
            self.waits = None;
        }
    }
}

/// Frees what it would take to reverse a step.
#[inline(always)]
pub(crate) fn free_permanent(graph: &mut Graph, columns: &mut dyn Columns, step: Step) {
    match step {
        Step::Removed { ty, row, .. } => release(graph, columns, TypedRow { ty, row }),
        Step::Set { attribute, .. } => {
            column_mut(columns, graph.schema, attribute).drop_oldest(Stack::Undo);
        }
        _ => {}
    }
}

/// Frees what a rollback has left of a step.
pub(crate) fn free_reversed(graph: &mut Graph, columns: &mut dyn Columns, step: Step) {
    step.new_objects().rev().for_each(|object| release(graph, columns, object));
    if let Step::Set { attribute, .. } = step {
        column_mut(columns, graph.schema, attribute).drop_oldest(Stack::Garbage);
    }
}

#[inline]
fn release(graph: &mut Graph, columns: &mut dyn Columns, object: TypedRow) {
    let info = graph.schema.ty(object.ty);
    // The way to an ancestor leads through other parts, and releasing those leaves it intact.
    for &ty in info.ancestors {
        release_part(graph, columns, ty, graph.upcast(object.ty, object.row, ty));
    }
    release_part(graph, columns, object.ty, object.row);
}

#[inline(always)]
fn release_part(graph: &mut Graph, columns: &mut dyn Columns, ty: TypeIndex, row: Row) {
    for &attribute in graph.schema.ty(ty).dropped {
        column_mut(columns, graph.schema, attribute).vacate(row);
    }
    graph.table_mut(ty).release(row);
}
