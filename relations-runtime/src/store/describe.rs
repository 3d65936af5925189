//! Objects in words, for errors and `Debug`. Links print as ids, so nothing here recurses.

use std::fmt::{self, Debug, Formatter, from_fn};

use super::AnyStore;
use crate::schema::{AttributeIndex, KeyInfo, KeyPart, TypeIndex};
use crate::storage::{Row, Status};
use crate::{Bounds, Subject};

impl AnyStore {
    #[cold]
    pub(crate) fn subject(&self, ty: TypeIndex, row: Row) -> Subject {
        let schema = self.graph.schema;
        let has_values = self.graph.table(ty).status(row) != Status::Reserved;
        let mut keys = schema.ty(ty).keys.iter().filter(|_| has_values);
        let key = keys.find_map(|&key| self.describe_key(schema.key(key), row));
        Subject { id: self.graph.object_id(ty, row), key: key.map(String::into_boxed_str) }
    }

    fn describe_key(&self, key: &KeyInfo, row: Row) -> Option<String> {
        let parts = key.parts.iter().zip(key.members).map(|(&part, name)| match part {
            KeyPart::Attribute(attribute) => {
                Some(format!("{name} = {:?}", self.printable_values(attribute, row)?.next()?))
            }
            KeyPart::End(end) => {
                let target = self.graph.target(end, row).present()?;
                let id = self.graph.object_id(self.graph.schema.opposite(end).owner, target);
                Some(format!("{name} = {id:?}"))
            }
        });
        Some(parts.collect::<Option<Vec<_>>>()?.join(", "))
    }

    fn printable_values(
        &self,
        attribute: AttributeIndex,
        row: Row,
    ) -> Option<impl Iterator<Item = &dyn Debug> + Clone> {
        let column = self.columns.debug_column(self.graph.schema.attribute(attribute).column)?;
        Some((0..self.column(attribute).count(row)).filter_map(move |i| column.value(row, i)))
    }

    pub(crate) fn debug_model(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let schema = self.graph.schema;
        let mut model = f.debug_struct(schema.name);
        for (info, ty) in schema.types.iter().zip(0..) {
            let rows = self.graph.table(ty).live_rows();
            let objects = rows.map(|row| from_fn(move |f| self.debug_object(ty, row, f)));
            model.field(info.name, &from_fn(|f| f.debug_list().entries(objects.clone()).finish()));
        }
        model.finish()
    }

    /// Prints the id, the attributes that are known to be `Debug`, and the named ends.
    pub(crate) fn debug_object(
        &self,
        ty: TypeIndex,
        row: Row,
        f: &mut Formatter<'_>,
    ) -> fmt::Result {
        let schema = self.graph.schema;
        let mut object = f.debug_struct(&format!("{:?}", self.graph.object_id(ty, row)));
        let mut is_complete = true;
        for &attribute in schema.ty(ty).attributes {
            let info = schema.attribute(attribute);
            match self.printable_values(attribute, row) {
                Some(values) => drop(object.field(info.name, &shaped(info.bounds, values))),
                None => is_complete = false,
            }
        }
        for &end in schema.ty(ty).ends {
            let (info, target_type) = (schema.end(end), schema.opposite(end).owner);
            if !info.name.starts_with('~') {
                let targets = self.graph.targets(end, row);
                let ids = targets.map(|target| self.graph.object_id(target_type, target));
                object.field(info.name, &shaped(info.bounds, ids));
            }
        }
        if is_complete { object.finish() } else { object.finish_non_exhaustive() }
    }
}

/// Prints values as a plain value, an `Option` or a list, as their multiplicity asks.
fn shaped(bounds: Bounds, values: impl Iterator<Item: Debug> + Clone) -> impl Debug {
    from_fn(move |f| match values.clone().next() {
        _ if !bounds.is_to_one() => f.debug_list().entries(values.clone()).finish(),
        Some(value) if bounds.lower() == 1 => value.fmt(f),
        optional => optional.fmt(f),
    })
}
