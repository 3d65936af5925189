//! Writes and reads one attribute of one object through serde, as a readable file would have it.

use serde::{Deserializer, Serialize, Serializer};

use super::{Replicated, Slot, row};
use crate::saving::{self, CellDecoder, CellReading, Descriptor, Input, SaveColumns};
use crate::schema::{AttributeIx, MemberInfo};
use crate::transaction::AnyStore;

/// How to read the values of one attribute, as [`save_value`] writes them to a readable format.
#[derive(Clone, Copy)]
pub struct ValueDecoder {
    pub(super) attribute: AttributeIx,
    cell: CellDecoder,
}

impl ValueDecoder {
    /// For values that were written under the present declaration. `member` must be that of
    /// `attribute`.
    #[must_use]
    pub fn of(store: &AnyStore, member: &MemberInfo, attribute: AttributeIx) -> Self {
        Self {
            attribute,
            cell: Descriptor::of(member, store.graph().schema(), store.columns()).decoder(false),
        }
    }

    /// Whether each value is a number, a `bool`, a `char` or a `String`.
    #[must_use]
    pub fn is_primitive(self) -> bool {
        self.cell.today.is_some()
    }

    /// For values that were written when the member had the descriptor `saved`. An error says why
    /// they cannot be converted.
    pub fn of_saved(
        store: &AnyStore,
        member: &MemberInfo,
        attribute: AttributeIx,
        saved: &str,
    ) -> Result<Self, String> {
        let today = Descriptor::of(member, store.graph().schema(), store.columns());
        Ok(Self { attribute, cell: today.decoder_from(Descriptor::parse(saved), true)? })
    }

    /// The attribute that it reads.
    #[must_use]
    pub fn attribute(self) -> AttributeIx {
        self.attribute
    }
}

/// The compiler's name for the type of one value of an attribute.
#[must_use]
pub fn type_name_of(store: &AnyStore, attribute: AttributeIx) -> &'static str {
    store.data().column(attribute).value_type_name()
}

/// Gives a row the attribute's default, or else no value. Returns whether that is within its
/// bounds.
pub fn put_initial(store: &mut AnyStore, attribute: AttributeIx, slot: Slot) -> bool {
    store.updater_mut().data_mut().put_initial(attribute, row(slot))
}

/// The descriptor that a saved file has for a stored member, such as `String?` or `-> Maker`.
#[must_use]
pub fn descriptor_of(store: &AnyStore, member: &MemberInfo) -> String {
    Descriptor::of(member, store.graph().schema(), store.columns()).to_string()
}

/// Writes one object's attribute: a value, an option or a list.
#[inline]
pub fn save_value<M: Replicated, S: Serializer>(
    model: &M,
    attribute: AttributeIx,
    slot: Slot,
    to: S,
) -> Result<S::Ok, S::Error> {
    model.store().columns().save(M::schema().attribute(attribute).column, row(slot), to)
}

/// Reads the values of one attribute. It is large, so keep one for a whole column.
pub struct ValueReader {
    decoder: ValueDecoder,
    cell: CellReading<'static>,
}

impl ValueReader {
    /// A reader for the values that `reading` describes.
    #[must_use]
    pub fn new(decoder: ValueDecoder) -> Self {
        let input = Input::self_describing(true);
        Self { decoder, cell: CellReading::new(decoder.cell, input, None, true) }
    }

    /// The attribute that it reads.
    #[must_use]
    pub fn attribute(&self) -> AttributeIx {
        self.decoder.attribute
    }

    /// Reads a value into a row, without journaling it. After an error the reader must be dropped.
    #[inline]
    pub fn load<'de, M: Replicated, D: Deserializer<'de>>(
        &mut self,
        model: &mut M,
        slot: Slot,
        from: D,
    ) -> Result<(), String> {
        // Starting afresh is slow, and a primitive leaves no state behind except the count.
        if self.decoder.is_primitive() {
            self.cell.restart_count()
        } else {
            *self = Self::new(self.decoder)
        }
        let (attribute, cell) = (self.decoder.attribute, &self.cell);
        cell.load(
            model.store_mut().columns_mut(),
            (attribute, M::schema().attribute(attribute), row(slot)),
            from,
        )
        .map_err(|error| cell.refusal().unwrap_or_else(|| error.to_string()))
    }
}

/// Fails on a value that JSON would alter, such as a NaN.
pub fn require_readable(value: &impl Serialize) -> Result<(), String> {
    saving::require_readable(value).map_err(|why| why.to_string())
}
