//! Loads the rows into an empty model, and checks every rule.
//!
//! The tables may be those of an earlier declaration, so opening and migrating read them in the
//! same way. A [`Mapping`] leads from the *stored* types and members to the model's.
//!
//! Each table is read once, and values go straight into the model (`scan`). Then every object gets
//! its slots (`objects`), the serials continue from the stored ones (`serials`), and the foreign
//! keys become links (`links`).

mod links;
mod objects;
mod scan;
mod scanned;
mod serials;

use hashbrown::HashSet;
use relations_runtime::__private::replication::{Builder, Slot};
use relations_runtime::__private::{AttributeIx, EndIx, TypeIx};

use super::{KeyMap, Sequences, positions};
use crate::codec::AnyModel;
use crate::engine::Engine;
use crate::error::Result;
use crate::layout::{Binding, Design, Layout, Mapping, Role};
use objects::Objects;

/// The tables that are read, and the model that they are read into.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub(crate) stored: &'a Layout,
    /// They use the indexes of `stored`.
    pub(crate) sequences: &'a Sequences,
    pub(crate) mapping: &'a Mapping,
    pub(crate) design: &'a Design,
    pub(crate) slots: Slots,
}

/// What to do if most slots of a type are unused.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Slots {
    /// Number them afresh. That saves memory, but must be written back.
    Renumber,
    Keep,
}

/// The result of loading, besides the model.
pub(crate) struct Loaded {
    /// Each object has the key of its row in the table that its type takes over.
    pub(crate) keys: KeyMap,
    /// By type, the *newcomers*: objects that have no row in that table yet, as when their type has
    /// gained a parent.
    pub(crate) newcomers: Vec<Vec<Slot>>,
    pub(crate) repairs: Repairs,
    /// The table and the key of each row whose object an upgrade has removed.
    pub(crate) removed: HashSet<(usize, i64)>,
}

impl Loaded {
    pub(crate) fn new(keys: KeyMap, newcomers: Vec<Vec<Slot>>) -> Self {
        Self { keys, newcomers, repairs: Repairs::default(), removed: HashSet::new() }
    }
}

/// What other programs have left out of the rows, and loading has filled in. It must be written
/// back, so that every process agrees on it.
#[derive(Default)]
pub(crate) struct Repairs {
    slots: HashSet<TypeIx>,
    positions: HashSet<EndIx>,
    attributes: HashSet<AttributeIx>,
}

impl Repairs {
    pub(crate) fn is_empty(&self) -> bool {
        self.slots.is_empty() && self.positions.is_empty() && self.attributes.is_empty()
    }

    /// The columns to write back in one of the model's tables.
    pub(crate) fn columns(&self, layout: &Layout, table: usize) -> Vec<usize> {
        let columns = layout.tables[table].columns.iter().enumerate();
        let is_repaired = |role: &Role| match role {
            Role::Slot => self.slots.contains(&(table as TypeIx)),
            Role::Position(end) => self.positions.contains(end),
            Role::Attribute(attribute) => self.attributes.contains(&attribute.index),
            _ => false,
        };
        columns.filter(|(_, column)| is_repaired(&column.role)).map(|(index, _)| index).collect()
    }
}

/// Loads tables that need no migration. `sequences` use the indexes of the stored layout.
pub(crate) fn load_bound(
    engine: &mut dyn Engine,
    binding: &Binding,
    (sequences, slots): (&Sequences, Slots),
    model: &mut dyn AnyModel,
) -> Result<Loaded> {
    let (design, stored) = (&binding.design, &binding.design.layout);
    let sequences = &sequences.for_own(binding);
    let mapping = &Mapping::new(stored, design, model.contents());
    load(engine, Input { stored, sequences, mapping, design, slots }, model)
}

/// Fills an empty model, which must be dropped after an error.
pub(crate) fn load(
    engine: &mut dyn Engine,
    input: Input<'_>,
    model: &mut dyn AnyModel,
) -> Result<Loaded> {
    let keys = KeyMap::new(&input.design.layout);
    let mut loaded = Loaded::new(keys, Vec::new());
    let rows = scan::scan(engine, input, model, &mut loaded.repairs)?;
    let mut builder = Builder::new(model.contents_mut());
    let mut objects = Objects::place(input, rows, &mut builder, &mut loaded);
    serials::resume(&objects, &mut builder, &mut loaded).map_err(|fault| objects.error(fault))?;
    let unplaced = links::add_links(&objects, &mut builder, &mut loaded.keys)?;
    objects.keep_only_keys();
    builder
        .finish()
        .and_then(|()| model.require_invariants())
        .map_err(|fault| objects.error(fault))?;
    positions::place(model.tables(), &mut loaded.keys, &unplaced, &mut Vec::new());
    loaded.repairs.positions.extend(unplaced.iter().map(|half| half.0));
    Ok(loaded)
}
