//! From a model to a serializer, in the readable form or the compact one.

use hashbrown::HashMap;
use serde::ser::{Error as _, SerializeMap, SerializeSeq, SerializeTuple};
use serde::{Serialize, Serializer};

use super::layout::Layout;
use super::losses::{has_some_of_null, require_readable};
use super::numbering::{Number, Numbering, Section};
use super::primitive::Primitive;
use super::serials::LastNumbers;
use super::tokens::encode;
use super::{COMPLETE, DESCRIBED_AS, FORMAT, FORMAT_WITHOUT_SERIALS, ID, ORDER, SaveColumns, part};
use crate::schema::{AttributeIndex, EndIndex, TypeIndex};
use crate::storage::{Graph, Row};
use crate::typed::model::Model;

/// What a model's `Serialize` forwards to.
pub fn serialize<M: Model<Columns: SaveColumns>, S: Serializer>(
    model: &M,
    to: S,
) -> Result<S::Ok, S::Error> {
    let store = model.store();
    let file =
        &File { graph: &store.graph, columns: &store.columns, numbering: Numbering::new(store) };
    let (name, objects, order) = (store.graph.schema.name, In(file, Objects), In(file, TypeOrders));
    let serials = LastNumbers::of(store);
    let format = if serials.is_some() { FORMAT } else { FORMAT_WITHOUT_SERIALS };
    if !to.is_human_readable() {
        return match serials {
            Some(serials) => (format, name, objects, order, serials).serialize(to),
            None => (format, name, objects, order).serialize(to),
        };
    }
    // Serde's `tag` and `flatten` come here with any format, so each part asks again which it is.
    let has_order = !file.numbering.interleaved.is_empty();
    let mut parts =
        to.serialize_map(Some(5 + usize::from(has_order) + usize::from(serials.is_some())))?;
    parts.serialize_entry(part::FORMAT, &format)?;
    parts.serialize_entry(part::MODEL, name)?;
    parts.serialize_entry(part::FIELDS, &In(file, Fields))?;
    parts.serialize_entry(part::OBJECTS, &objects)?;
    if has_order {
        parts.serialize_entry(part::ORDER, &order)?;
    }
    serials.iter().try_for_each(|serials| parts.serialize_entry(part::SERIALS, serials))?;
    parts.serialize_entry(part::TRAILER, &Map(vec![(COMPLETE, true)]))?;
    parts.end()
}

struct File<'a, C> {
    graph: &'a Graph,
    columns: &'a C,
    numbering: Numbering<'a>,
}

impl<C: SaveColumns> File<'_, C> {
    fn attributes(&self, ty: TypeIndex) -> impl Iterator<Item = AttributeIndex> + Clone {
        let schema = self.graph.schema;
        schema.all_attributes(ty).filter(|&attribute| !schema.attribute(attribute).is_transient)
    }

    fn declared_ends(&self, ty: TypeIndex) -> impl Iterator<Item = EndIndex> + Clone {
        let schema = self.graph.schema;
        schema.all_ends(ty).filter(|&end| schema.is_declared(end))
    }

    /// The attributes, and then the declared ends.
    fn layouts(&self, ty: TypeIndex) -> impl Iterator<Item = (&'static str, Layout<'static>)> {
        let schema = self.graph.schema;
        let members: HashMap<&str, _> = schema.members_of(ty).map(|it| (it.name, it)).collect();
        let attributes = self.attributes(ty).map(|attribute| schema.attribute(attribute).name);
        let names = attributes.chain(self.declared_ends(ty).map(|end| schema.end(end).name));
        names.map(move |name| (name, Layout::of(members[name], schema, self.columns)))
    }

    fn row_in(&self, number: Number, owner: TypeIndex) -> Row {
        let object = self.numbering.object(number);
        self.graph.upcast(object.ty, object.row, owner)
    }

    /// Each is filed under the end that its links are written at, which always has a name.
    fn orders(&self, number: Number) -> Vec<(String, Vec<usize>)> {
        let schema = self.graph.schema;
        let orders = schema.all_ends(self.numbering.object(number).ty).filter_map(|end| {
            let order = self.numbering.order(end, self.row_in(number, schema.end(end).owner))?;
            let written = schema.opposite(end);
            Some((format!("{}.{}", schema.ty(written.owner).name, written.name), order))
        });
        orders.collect()
    }
}

/// One piece of a file.
struct In<'a, C, Piece>(&'a File<'a, C>, Piece);

struct Fields;
struct Objects;
struct TypeOrders;
/// With which of its attributes are written as tokens.
struct Object<'a>(Number, &'a [bool]);
struct Value(AttributeIndex, Row);
struct Targets(EndIndex, Row);
struct Id(Number);

/// Compact formats need the length first, which a filtered iterator does not tell.
struct List<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for List<I> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut list = to.serialize_seq(Some(self.0.clone().count()))?;
        self.0.clone().try_for_each(|item| list.serialize_element(&item))?;
        list.end()
    }
}

struct Map<K, V>(Vec<(K, V)>);

impl<K: Serialize, V: Serialize> Serialize for Map<K, V> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

impl<C: SaveColumns> Serialize for In<'_, C, Fields> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (file, schema) = (self.0, self.0.graph.schema);
        // A compact section describes its members itself.
        let sections = if to.is_human_readable() { &file.numbering.sections[..] } else { &[] };
        to.collect_map(sections.iter().map(|section| {
            let layouts = file.layouts(section.ty).map(|(name, layout)| (name, layout.to_string()));
            (schema.ty(section.ty).name, Map(layouts.collect()))
        }))
    }
}

impl<C: SaveColumns> Serialize for In<'_, C, Objects> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (file, schema) = (self.0, self.0.graph.schema);
        let sections = file.numbering.sections.iter();
        to.collect_map(sections.map(|section| (schema.ty(section.ty).name, In(file, section))))
    }
}

impl<C: SaveColumns> Serialize for In<'_, C, &Section> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (Self(file, section), schema) = (self, self.0.graph.schema);
        let objects = |recorded| {
            List(section.objects.clone().map(move |number| In(file, Object(number, recorded))))
        };
        if to.is_human_readable() {
            return objects(&[]).serialize(to);
        }
        let (mut members, mut recorded) = (Vec::new(), Vec::new());
        let mut attributes = file.attributes(section.ty);
        for (name, mut layout) in file.layouts(section.ty) {
            if let (Layout::Attribute { item, is_recorded, .. }, Some(attribute)) =
                (&mut layout, attributes.next())
            {
                let value = |number| {
                    In(
                        file,
                        Value(attribute, file.row_in(number, schema.attribute(attribute).owner)),
                    )
                };
                *is_recorded = Primitive::named(item).is_none()
                    && section.objects.clone().any(|number| has_some_of_null(&value(number)));
                recorded.push(*is_recorded);
            }
            members.push(format!("{name}{DESCRIBED_AS}{layout}"));
        }
        (members, objects(&recorded)).serialize(to)
    }
}

impl<C: SaveColumns> Serialize for In<'_, C, Object<'_>> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (&Self(file, Object(number, recorded)), schema) = (self, self.0.graph.schema);
        let (ty, orders) = (file.numbering.object(number).ty, Map(file.orders(number)));
        let values = file.attributes(ty).map(|index| {
            let info = schema.attribute(index);
            (info.name, In(file, Value(index, file.row_in(number, info.owner))))
        });
        let mut links = file.declared_ends(ty).map(|index| {
            let info = schema.end(index);
            (info.name, In(file, Targets(index, file.row_in(number, info.owner))))
        });
        let refusal = |name, why| {
            S::Error::custom(format_args!("objects.{}.{name}: {why}", file.numbering.place(number)))
        };
        if !to.is_human_readable() {
            let mut object =
                to.serialize_tuple(values.clone().count() + links.clone().count() + 1)?;
            for ((name, value), &is_recorded) in values.zip(recorded) {
                match is_recorded {
                    true => object
                        .serialize_element(&encode(&value).map_err(|why| refusal(name, why))?)?,
                    false => object.serialize_element(&value)?,
                }
            }
            links.try_for_each(|(_, targets)| object.serialize_element(&targets))?;
            object.serialize_element(&orders)?;
            return object.end();
        }

        let mut links = links.filter(|&(_, In(_, Targets(end, row)))| {
            file.numbering.written(end, row).next().is_some()
        });
        let (has_id, has_orders) = (file.numbering.needs_id(number), !orders.0.is_empty());
        let extras = usize::from(has_id) + usize::from(has_orders);
        let mut object =
            to.serialize_map(Some(values.clone().count() + links.clone().count() + extras))?;
        if has_id {
            object.serialize_entry(ID, &In(file, Id(number)))?;
        }
        for (name, value) in values {
            require_readable(&value).map_err(|why| refusal(name, why))?;
            object.serialize_entry(name, &value)?;
        }
        links.try_for_each(|(name, targets)| object.serialize_entry(name, &targets))?;
        if has_orders {
            object.serialize_entry(ORDER, &orders)?;
        }
        object.end()
    }
}

impl<C: SaveColumns> Serialize for In<'_, C, Value> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let &Self(file, Value(attribute, row)) = self;
        file.columns.save(file.graph.schema.attribute(attribute).column, row, to)
    }
}

impl<C> Serialize for In<'_, C, Targets> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let &Self(file, Targets(end, row)) = self;
        let ids = file.numbering.written(end, row).map(|target| In(file, Id(target)));
        let is_single = to.is_human_readable() && file.graph.schema.end(end).bounds.is_to_one();
        match ids.clone().next() {
            Some(id) if is_single => id.serialize(to),
            _ => List(ids).serialize(to),
        }
    }
}

impl<C> Serialize for In<'_, C, Id> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let &Self(file, Id(number)) = self;
        if to.is_human_readable() {
            to.collect_str(&file.numbering.id(number))
        } else {
            to.serialize_u32(number)
        }
    }
}

impl<C> Serialize for In<'_, C, TypeOrders> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let file = self.0;
        to.collect_map(file.numbering.interleaved.iter().map(|&ty| {
            let ids = file.numbering.all(ty).map(|number| In(file, Id(number)));
            (file.graph.schema.ty(ty).name, List(ids))
        }))
    }
}
