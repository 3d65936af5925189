//! Between the value of an attribute and that of a column, through serde.

mod infer;
mod read;
mod round_trip;
mod typed;
mod value;
mod write;

use std::any::Any;

use relations_runtime::__private::replication::{
    self, Fault, Mirrored, Reading, Slot, Tables, ValueReader,
};
use relations_runtime::__private::{AnyStore, AttributeIndex};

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
pub trait Storable: Mirrored {}

#[diagnostic::do_not_recommend]
impl<M: Mirrored> Storable for M {}

/// A model without its type, so that little of this crate is compiled for each.
pub(crate) trait AnyModel: Any {
    fn contents(&self) -> &AnyStore;
    fn contents_mut(&mut self) -> &mut AnyStore;
    fn emptied(&self) -> Box<dyn AnyModel>;
    /// Replaces it by an empty one.
    fn clear(&mut self);
    /// The form in which an attribute's type asks to be read. The model must then be dropped.
    fn infer_type(&mut self, reading: Reading) -> SqlType;
    fn get(
        &self,
        attribute: AttributeIndex,
        slot: Slot,
        sql_type: SqlType,
    ) -> Result<Value<'static>, String>;
    fn put(&mut self, reader: &mut ValueReader, slot: Slot, cell: Cell<'_>) -> Result<(), String>;
    /// For two models of this one's type. `None` if the attribute's type cannot tell.
    fn are_equal(&self, attribute: AttributeIndex, cells: [(&AnyStore, Slot); 2]) -> Option<bool>;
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

    fn infer_type(&mut self, reading: Reading) -> SqlType {
        let mut sql_type = SqlType { kind: Kind::Json, is_nullable: false };
        _ = ValueReader::new(reading).load(self, 0, infer::Inference::new(&mut sql_type));
        sql_type
    }

    fn get(
        &self,
        attribute: AttributeIndex,
        slot: Slot,
        sql_type: SqlType,
    ) -> Result<Value<'static>, String> {
        write::to_value(&Attribute { model: self, attribute, slot }, sql_type)
    }

    fn put(&mut self, reader: &mut ValueReader, slot: Slot, cell: Cell<'_>) -> Result<(), String> {
        reader.load(self, slot, cell)
    }

    fn are_equal(&self, attribute: AttributeIndex, cells: [(&AnyStore, Slot); 2]) -> Option<bool> {
        replication::are_equal::<M>(attribute, cells)
    }

    fn require_invariants(&mut self) -> Result<(), Fault> {
        replication::require_invariants(self)
    }
}

pub(crate) fn empty<M: Storable>() -> M {
    M::__with_columns(Default::default())
}

struct Attribute<'a, M> {
    model: &'a M,
    attribute: AttributeIndex,
    slot: Slot,
}

impl<M: Storable> serde::Serialize for Attribute<'_, M> {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        replication::save_value(self.model, self.attribute, self.slot, to)
    }
}
