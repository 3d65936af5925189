//! The value of one attribute of one object, through serde.

use serde::{Deserializer, Serialize, Serializer};

use super::{Mirrored, Slot, row};
use crate::saving::guard::Source;
use crate::saving::layout::{Layout, Plan};
use crate::saving::{CellReading, LoadColumns, SaveColumns, losses};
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
    let (info, source) =
        (M::schema().attribute(reading.attribute), Source { is_readable: true, is_blind: false });
    let cell = &mut CellReading { plan: reading.plan, source, count: 0, refusal: &mut None };
    model
        .store_mut()
        .columns
        .load(info.column, row(slot), cell, from)
        .map_err(|error| error.to_string())?;
    if info.bounds.admit(cell.count) {
        Ok(())
    } else {
        Err(format!("this {}", info.bounds.complaint(cell.count)))
    }
}

/// Fails on what JSON would turn into something else.
pub fn require_readable(value: &impl Serialize) -> Result<(), String> {
    losses::require_readable(value).map_err(|why| why.to_string())
}
