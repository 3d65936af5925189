//! Objects in words, for errors and `Debug`.

use std::fmt::{self, Debug, Formatter};

use super::Subject;
use crate::formatted::from_fn;
use crate::schema::{AttributeIndex, Bounds, KeyIndex, Stored, TypeIndex};
use crate::storage::{Row, Status, TypedRow};
use crate::transaction::AnyStore;

/// A key shows the keys of the objects in it, through this many links.
const MOST_LINKS: usize = 3;

/// The name and the printed value of each part of a key.
type KeyParts = Vec<(&'static str, String)>;

fn joined(parts: &[(&str, String)]) -> Box<str> {
    let parts: Vec<_> = parts.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    parts.join(", ").into()
}

impl AnyStore {
    #[cold]
    pub(crate) fn subject(&self, ty: TypeIndex, row: Row) -> Subject {
        let key = self.first_shown_key(ty, row, 0).map(|parts| joined(&parts));
        Subject { id: self.graph.object_id(ty, row), key }
    }

    /// The first key of an object that an error may show. `links` is how many lead to it from the subject.
    fn first_shown_key(&self, ty: TypeIndex, row: Row, links: usize) -> Option<KeyParts> {
        let schema = self.graph.schema;
        let has_values = self.graph.status(ty, row) != Status::Reserved;
        let mut parts = self.graph.rows_of(self.graph.whole(ty, row)).filter(|_| has_values);
        parts.find_map(|part| {
            let mut keys = schema.ty(part.ty).keys.iter().filter(|&&key| schema.key(key).is_unique);
            keys.find_map(|&key| self.key_parts(key, part.row, links))
        })
    }

    /// `None` unless the object has this key, and an error may show it.
    pub(crate) fn describe_key(&self, key: KeyIndex, row: Row) -> Option<Box<str>> {
        self.key_parts(key, row, 0).map(|parts| joined(&parts))
    }

    fn key_parts(&self, key: KeyIndex, row: Row, links: usize) -> Option<KeyParts> {
        let info = self.graph.schema.key(key);
        let parts = info.parts.iter().zip(info.members).map(|(&part, &name)| {
            let row = self.key(key).row_of(part, row);
            let value = match part {
                Stored::Attribute(attribute) if !self.may_show(attribute, row) => return None,
                Stored::Attribute(attribute) => {
                    format!("{:?}", self.printable_values(attribute, row)?.next()?)
                }
                Stored::End(end) => {
                    let target = self.graph.target(end, row).present()?;
                    self.key_target(self.graph.schema.opposite(end).owner, target, links + 1)
                }
            };
            Some((name, value))
        });
        parts.collect()
    }

    /// An object that is a part of a key: the value of its own key, or else its id.
    fn key_target(&self, ty: TypeIndex, row: Row, links: usize) -> String {
        let id = self.graph.object_id(ty, row);
        match (links <= MOST_LINKS)
            .then(|| self.first_shown_key(ty, row, links))
            .flatten()
            .as_deref()
        {
            Some([(_, only)]) => only.clone(),
            Some(parts) => format!("{} ({})", id.type_name(), joined(parts)),
            None => id.short().to_string(),
        }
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
        whole: TypedRow,
    ) -> impl Iterator<Item = (&'static str, Option<impl Debug>)> {
        let schema = self.graph.schema;
        self.graph.rows_of(whole).flat_map(move |TypedRow { ty, row }| {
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
        let mut object = f.debug_struct(&self.graph.object_id(ty, row).short().to_string());
        let mut is_complete = true;
        let parts = || self.graph.rows_of(self.graph.whole(ty, row));
        for (name, value) in self.printed_attributes(self.graph.whole(ty, row)) {
            match value {
                Some(value) => drop(object.field(name, &value)),
                None => is_complete = false,
            }
        }
        for (end, row) in parts()
            .flat_map(|TypedRow { ty, row }| schema.ty(ty).ends.iter().map(move |&end| (end, row)))
        {
            let (info, target_type) = (schema.end(end), schema.opposite(end).owner);
            if info.is_named() {
                let targets = self.graph.targets(end, row);
                let ids = targets.map(|target| self.graph.object_id(target_type, target).short());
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
