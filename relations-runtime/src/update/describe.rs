//! Objects in words, for errors and `Debug`. Links print as ids, so nothing here recurses.

use std::fmt::{self, Debug, Formatter};

use super::{AnyStore, Subject};
use crate::formatted::from_fn;
use crate::schema::{AttributeIndex, Bounds, KeyIndex, Stored, TypeIndex};
use crate::storage::{Part, Row, Status};

impl AnyStore {
    #[cold]
    pub(crate) fn subject(&self, ty: TypeIndex, row: Row) -> Subject {
        let schema = self.graph.schema;
        let has_values = self.graph.status(ty, row) != Status::Reserved;
        let mut parts = self.graph.parts(self.graph.whole(ty, row)).filter(|_| has_values);
        let key = parts.find_map(|part| {
            schema
                .ty(part.ty)
                .keys
                .iter()
                .filter(|&&key| schema.key(key).is_unique)
                .find_map(|&key| self.describe_key(key, part.row))
        });
        Subject { id: self.graph.object_id(ty, row), key: key.map(String::into_boxed_str) }
    }

    pub(super) fn describe_key(&self, key: KeyIndex, row: Row) -> Option<String> {
        let info = self.graph.schema.key(key);
        let rows = info.parts.iter().map(|&part| (part, self.key(key).row_of(part, row)));
        let parts = rows.zip(info.members).map(|((part, row), name)| match part {
            Stored::Attribute(attribute) => {
                Some(format!("{name} = {:?}", self.printable_values(attribute, row)?.next()?))
            }
            Stored::End(end) => {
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

    /// The name of each attribute, with its values if they are known to be `Debug`.
    pub(crate) fn printed_attributes(
        &self,
        whole: Part,
    ) -> impl Iterator<Item = (&'static str, Option<impl Debug>)> {
        let schema = self.graph.schema;
        self.graph.parts(whole).flat_map(move |Part { ty, row }| {
            schema.ty(ty).attributes.iter().map(move |&attribute| {
                let info = schema.attribute(attribute);
                (
                    info.name,
                    self.printable_values(attribute, row).map(|values| shaped(info.bounds, values)),
                )
            })
        })
    }

    pub(crate) fn debug_model(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let schema = self.graph.schema;
        let mut model = f.debug_struct(schema.name);
        for (info, ty) in schema.types.iter().zip(0..) {
            let rows = self.graph.own_rows(ty);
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
        let parts = || self.graph.parts(self.graph.whole(ty, row));
        for (name, value) in self.printed_attributes(self.graph.whole(ty, row)) {
            match value {
                Some(value) => drop(object.field(name, &value)),
                None => is_complete = false,
            }
        }
        for (end, row) in parts()
            .flat_map(|Part { ty, row }| schema.ty(ty).ends.iter().map(move |&end| (end, row)))
        {
            let (info, target_type) = (schema.end(end), schema.opposite(end).owner);
            if info.is_named() {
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
