//! The `Debug` output of models and views.

use std::fmt::{self, Debug, Formatter};

use super::AnyData;
use crate::formatted::from_fn;
use crate::schema::{AttributeIx, Bounds, TypeIx};
use crate::storage::table::{Row, TypedRow};

impl AnyData {
    /// The values of one cell, or `None` if their type is not known to be `Debug`.
    pub(crate) fn printable_values(
        &self,
        attribute: AttributeIx,
        row: Row,
    ) -> Option<impl Iterator<Item = &dyn Debug> + Clone> {
        let column = self.columns.debug_column(self.schema().attribute(attribute).column)?;
        Some((0..self.column(attribute).count(row)).filter_map(move |i| column.value(row, i)))
    }

    /// The name of each attribute of a whole object, with its values if they can be printed.
    pub(crate) fn printed_attributes(
        &self,
        object: TypedRow,
    ) -> impl Iterator<Item = (&'static str, Option<impl Debug>)> {
        let schema = self.schema();
        self.graph.rows_of(object).flat_map(move |TypedRow { ty, row }| {
            schema.ty(ty).attributes.iter().map(move |&attribute| {
                let (info, values) =
                    (schema.attribute(attribute), self.printable_values(attribute, row));
                (info.name, values.map(|values| shaped(info.bounds, values)))
            })
        })
    }

    pub(crate) fn debug_model(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut model = f.debug_struct(self.schema().name);
        for (info, ty) in self.schema().types.iter().zip(0..) {
            let rows = self.graph.own_rows(ty);
            let objects = rows.map(|row| from_fn(move |f| self.debug_object(ty, row, f)));
            model.field(info.name, &from_fn(|f| f.debug_list().entries(objects.clone()).finish()));
        }
        model.finish()
    }

    /// Prints the id, the attributes that can be printed, and the named ends.
    pub(crate) fn debug_object(&self, ty: TypeIx, row: Row, f: &mut Formatter<'_>) -> fmt::Result {
        let (graph, schema, whole) = (&self.graph, self.schema(), self.graph.whole(ty, row));
        let mut object = f.debug_struct(&graph.object_id(ty, row).short().to_string());
        let mut is_complete = true;
        for (name, value) in self.printed_attributes(whole) {
            match value {
                Some(value) => _ = object.field(name, &value),
                None => is_complete = false,
            }
        }
        for TypedRow { ty, row } in graph.rows_of(whole) {
            let links = schema.ty(ty).ends.iter().map(|&end| schema.link(end));
            for link in links.filter(|link| link.near.is_named()) {
                let targets = graph.targets(link.end, row);
                let ids = targets.map(|target| graph.object_id(link.far.owner, target).short());
                object.field(link.near.name, &shaped(link.near.bounds, ids));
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
