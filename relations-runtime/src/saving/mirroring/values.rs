//! The value of one attribute of one object, through serde.

use serde::{Deserializer, Serialize, Serializer};

use super::{Mirrored, Slot, row};
use crate::saving::guard::Source;
use crate::saving::layout::{Layout, Plan};
use crate::saving::{CellReading, SaveColumns, losses};
use crate::schema::{AttributeIndex, MemberInfo, Stored};
use crate::update::AnyStore;

/// How to read the values of one attribute, as [`save_value`] writes them to a readable format.
#[derive(Clone, Copy)]
pub struct Reading {
    pub(super) attribute: AttributeIndex,
    plan: Plan,
}

impl Reading {
    /// `None` unless the member is an attribute.
    #[must_use]
    pub fn of(store: &AnyStore, member: &MemberInfo) -> Option<Self> {
        let Some(Stored::Attribute(attribute)) = member.stored else { return None };
        Some(Self {
            attribute,
            plan: Layout::of(member, store.graph.schema, &store.columns).plan(false),
        })
    }
}

/// How a saved file describes a stored member.
#[must_use]
pub fn layout_of(store: &AnyStore, member: &MemberInfo) -> String {
    Layout::of(member, store.graph.schema, &store.columns).to_string()
}

/// Writes a value, an option or a list.
#[inline]
pub fn save_value<M: Mirrored, S: Serializer>(
    model: &M,
    attribute: AttributeIndex,
    slot: Slot,
    to: S,
) -> Result<S::Ok, S::Error> {
    model.store().columns.save(M::schema().attribute(attribute).column, row(slot), to)
}

/// Reads one into a row, with no way back.
#[inline]
pub fn load_value<'de, M: Mirrored, D: Deserializer<'de>>(
    model: &mut M,
    reading: Reading,
    slot: Slot,
    from: D,
) -> Result<(), String> {
    let source = Source { is_readable: true, is_blind: false, is_depth_limited: true };
    let (info, cell) = (
        M::schema().attribute(reading.attribute),
        CellReading::new(reading.plan, source, None, true),
    );
    cell.load(&mut model.store_mut().columns, (info, row(slot)), from)
        .map_err(|error| cell.refusal().unwrap_or_else(|| error.to_string()))
}

/// Fails on what JSON would turn into something else.
pub fn require_readable(value: &impl Serialize) -> Result<(), String> {
    losses::require_readable(value).map_err(|why| why.to_string())
}
