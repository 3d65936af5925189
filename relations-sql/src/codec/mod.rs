//! Converts between an attribute's value and a column's [`Value`], through serde.
//!
//! `infer` chooses the column for a Rust type, `write` and `read` convert, and `round_trip` checks
//! that a value will come back as it was. The other folders reach a model's attributes through
//! [`AnyModel`].

mod infer;
mod read;
mod round_trip;
mod typed;
mod value;
mod write;

use std::any::Any;

use relations_runtime::__private::replication::{
    self, Fault, Replicated, Slot, Tables, ValueDecoder, ValueReader,
};
use relations_runtime::__private::{AnyStore, AttributeIx};

pub(crate) use read::Cell;
pub(crate) use round_trip::RoundTrip;
pub(crate) use value::{Kind, SqlType, Value};

/// A model that derives `Serialize` and `Deserialize`. Only
/// [`relations!`](relations_runtime::relations) implements it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be kept in a database",
    label = "expected a model that can be saved and loaded",
    note = "add `#[derive(Serialize, Deserialize)]` to its `model` line"
)]
pub trait Storable: Replicated {}

#[diagnostic::do_not_recommend]
impl<M: Replicated> Storable for M {}

/// A model with its type erased, so that little of this crate is compiled again for each model.
pub(crate) trait AnyModel: Any {
    fn contents(&self) -> &AnyStore;
    fn contents_mut(&mut self) -> &mut AnyStore;
    /// A new, empty model of the same type.
    fn emptied(&self) -> Box<dyn AnyModel>;
    /// Replaces the model by an empty one.
    fn clear(&mut self);
    /// The column type that an attribute needs. This may corrupt the model, so call it on a scratch
    /// one.
    fn infer_type(&mut self, decoder: ValueDecoder) -> SqlType;
    /// An object's attribute, as the value for a column of this type.
    fn get(
        &self,
        attribute: AttributeIx,
        slot: Slot,
        sql_type: SqlType,
    ) -> Result<Value<'static>, String>;
    /// Reads a column's value into an object's attribute.
    fn put(&mut self, reader: &mut ValueReader, slot: Slot, cell: Cell<'_>) -> Result<(), String>;
    /// Compares an attribute in two models of this type. `None` if the attribute's type has no
    /// `==`.
    fn are_equal(&self, attribute: AttributeIx, cells: [(&AnyStore, Slot); 2]) -> Option<bool>;
    fn require_invariants(&mut self) -> Result<(), Fault>;

    fn tables(&self) -> Tables<'_> {
        Tables(self.contents())
    }
}

impl<M: Storable> AnyModel for M {
    fn contents(&self) -> &AnyStore {
        self.store()
    }

    fn contents_mut(&mut self) -> &mut AnyStore {
        self.store_mut()
    }

    fn emptied(&self) -> Box<dyn AnyModel> {
        Box::new(empty::<M>())
    }

    fn clear(&mut self) {
        *self = empty();
    }

    fn infer_type(&mut self, decoder: ValueDecoder) -> SqlType {
        let mut sql_type = SqlType { kind: Kind::Json, is_nullable: false };
        _ = ValueReader::new(decoder).load(self, 0, infer::Inference::new(&mut sql_type));
        sql_type
    }

    fn get(
        &self,
        attribute: AttributeIx,
        slot: Slot,
        sql_type: SqlType,
    ) -> Result<Value<'static>, String> {
        write::to_value(&Attribute { model: self, attribute, slot }, sql_type)
    }

    fn put(&mut self, reader: &mut ValueReader, slot: Slot, cell: Cell<'_>) -> Result<(), String> {
        reader.load(self, slot, cell)
    }

    fn are_equal(&self, attribute: AttributeIx, cells: [(&AnyStore, Slot); 2]) -> Option<bool> {
        replication::are_equal::<M>(attribute, cells)
    }

    fn require_invariants(&mut self) -> Result<(), Fault> {
        replication::require_invariants(self)
    }
}

pub(crate) fn empty<M: Storable>() -> M {
    M::__with_columns(Default::default())
}

/// Serializes as the value of one attribute of one object.
struct Attribute<'a, M> {
    model: &'a M,
    attribute: AttributeIx,
    slot: Slot,
}

impl<M: Storable> serde::Serialize for Attribute<'_, M> {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        replication::save_value(self.model, self.attribute, self.slot, to)
    }
}
