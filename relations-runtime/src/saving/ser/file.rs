//! Writes the entries of a file, its sections and their objects, in the readable or the compact
//! form.
//!
//! Each piece of the file is a small type that implements `Serialize`, and reads from the model as
//! it is written.

use std::any::type_name;
use std::cell::OnceCell;

use hashbrown::HashMap;
use serde::ser::{Error as _, SerializeMap, SerializeSeq, SerializeTuple};
use serde::{Serialize, Serializer};

use super::compact::{Encoding, Survey};
use super::numbering::{Numbering, Section};
use super::round_trip::{require_readable, require_toml_round_trip};
use super::serials::LastNumbers;
use crate::saving::cell::{CellRef, SaveColumns};
use crate::saving::format::tokens::encode;
use crate::saving::format::{
    BASIC_FORMAT, COMPLETE, DESCRIBED_AS, Descriptor, FORMAT, FORMAT_WITH_SERIALS, ID, ORDER,
    ObjectNumber, Primitive, entry,
};
use crate::schema::{AttributeIx, EndIx, TypeIx};
use crate::storage::{Graph, Row};
use crate::typed::traits::Model;

/// What a model's `Serialize` forwards to.
pub fn serialize<M: Model<Columns: SaveColumns>, S: Serializer>(
    model: &M,
    to: S,
) -> Result<S::Ok, S::Error> {
    let store = model.store();
    let file = &File {
        graph: store.graph(),
        columns: store.columns(),
        numbering: Numbering::new(store),
        serials: LastNumbers::of(store),
        encodings: OnceCell::new(),
    };
    let (name, objects, order) =
        (store.graph().schema().name, In(file, Objects), In(file, TypeOrders));
    if !to.is_human_readable() {
        return match file.format(&to)? {
            BASIC_FORMAT => (BASIC_FORMAT, name, objects, order).serialize(to),
            format => (format, name, objects, order, &file.serials).serialize(to),
        };
    }
    let serials = (file.format(&to)? != BASIC_FORMAT).then_some(&file.serials);
    // Serde's `tag` and `flatten` claim to be readable with any format, so a compact one may get
    // here too. Hence each entry asks its own serializer again.
    let has_order = !file.numbering.interleaved.is_empty();
    let mut entries =
        to.serialize_map(Some(5 + usize::from(has_order) + usize::from(serials.is_some())))?;
    entries.serialize_entry(entry::FORMAT, &In(file, Format))?;
    entries.serialize_entry(entry::MODEL, name)?;
    entries.serialize_entry(entry::FIELDS, &In(file, Fields))?;
    entries.serialize_entry(entry::OBJECTS, &objects)?;
    if has_order {
        entries.serialize_entry(entry::ORDER, &order)?;
    }
    serials.iter().try_for_each(|serials| entries.serialize_entry(entry::SERIALS, serials))?;
    entries.serialize_entry(entry::TRAILER, &Map(vec![(COMPLETE, true)]))?;
    entries.end()
}

/// What all pieces of a file are written from.
struct File<'a, C> {
    graph: &'a Graph,
    columns: &'a C,
    numbering: Numbering<'a>,
    serials: LastNumbers,
    /// For a compact file: how each attribute of each section is written.
    encodings: OnceCell<Result<Vec<Vec<Encoding>>, String>>,
}

/// Whether the name of the type `S` contains `name`. Serde has no other way to tell which format a
/// serializer writes.
fn is_format<S>(name: &str) -> bool {
    type_name::<S>().contains(name)
}

impl<C: SaveColumns> File<'_, C> {
    /// The number of the earliest format that can hold the model.
    fn format<S: Serializer>(&self, to: &S) -> Result<u32, S::Error> {
        let schema = self.graph.schema();
        // Only such a link can become symmetric or stop being so. Loading must notice that, and
        // only format 4 says which links are symmetric.
        let has_link_within_type = (0..schema.ends.len() as EndIx)
            .any(|end| schema.is_a(schema.end(end).owner, schema.opposite(end).owner));
        let has_names = !to.is_human_readable()
            && self.encodings::<S>()?.iter().flatten().any(|it| !it.names.is_empty());
        Ok(match self.serials.is_empty() {
            _ if has_link_within_type || has_names => FORMAT,
            false => FORMAT_WITH_SERIALS,
            true => BASIC_FORMAT,
        })
    }

    fn encodings<S: Serializer>(&self) -> Result<&[Vec<Encoding>], S::Error> {
        let encodings = self.encodings.get_or_init(|| self.survey(is_format::<S>("ciborium")));
        encodings.as_deref().map_err(S::Error::custom)
    }

    /// Chooses all encodings. `has_names` says that the format writes the names of fields itself.
    fn survey(&self, has_names: bool) -> Result<Vec<Vec<Encoding>>, String> {
        let (schema, mut scratch) =
            (self.graph.schema(), self.columns.round_trip().map(|it| it.empty()));
        let mut encoding = |section: &Section, attribute, descriptor: Descriptor<'_>| {
            let info = schema.attribute(attribute);
            if matches!(descriptor, Descriptor::Attribute { item, .. } if Primitive::named(item).is_some())
            {
                return Ok(Encoding::default());
            }
            let values =
                section.objects.clone().map(|number| (number, self.value(number, attribute)));
            let (scratch, decoder) = (scratch.as_deref_mut(), descriptor.decoder(false));
            let survey = Survey { values, has_names, scratch, column: info.column, decoder };
            survey.run().map_err(|(number, why)| self.refusal(number, info.name, why))
        };
        let sections = self.numbering.sections.iter().map(|section| {
            let attributes = self.attributes(section.ty).zip(self.descriptors(section.ty));
            attributes
                .map(|(attribute, (_, descriptor))| encoding(section, attribute, descriptor))
                .collect()
        });
        sections.collect()
    }

    fn refusal(&self, number: ObjectNumber, member: &str, why: impl std::fmt::Display) -> String {
        format!("objects.{}.{member}: {why}", self.numbering.place(number))
    }

    #[inline]
    fn value(&self, number: ObjectNumber, attribute: AttributeIx) -> CellRef<'_, C> {
        let info = self.graph.schema().attribute(attribute);
        CellRef(self.columns, info.column, self.row_in(number, info.owner))
    }

    /// Fails unless TOML keeps all values of a section.
    fn require_toml_round_trip(&self, section: &Section) -> Result<(), String> {
        let Some(columns) = self.columns.round_trip() else { return Ok(()) };
        for (attribute, (name, descriptor)) in
            self.attributes(section.ty).zip(self.descriptors(section.ty))
        {
            let decoder = descriptor.decoder(false);
            for number in section.objects.clone().filter(|_| decoder.today.is_none()) {
                let value = self.value(number, attribute);
                require_toml_round_trip(&value, columns, value.1, decoder)
                    .map_err(|why| self.refusal(number, name, why))?;
            }
        }
        Ok(())
    }

    fn attributes(&self, ty: TypeIx) -> impl Iterator<Item = AttributeIx> + Clone {
        let schema = self.graph.schema();
        schema.all_attributes(ty).filter(|&attribute| !schema.attribute(attribute).is_transient)
    }

    fn declared_ends(&self, ty: TypeIx) -> impl Iterator<Item = EndIx> + Clone {
        let schema = self.graph.schema();
        schema.all_ends(ty).filter(|&end| schema.is_declared(end))
    }

    /// The name and the descriptor of each saved attribute, and then of each declared end.
    fn descriptors(&self, ty: TypeIx) -> impl Iterator<Item = (&'static str, Descriptor<'static>)> {
        let schema = self.graph.schema();
        let members: HashMap<&str, _> = schema.members_of(ty).map(|it| (it.name, it)).collect();
        let attributes = self.attributes(ty).map(|attribute| schema.attribute(attribute).name);
        let names = attributes.chain(self.declared_ends(ty).map(|end| schema.end(end).name));
        names.map(move |name| (name, Descriptor::of(members[name], schema, self.columns)))
    }

    fn row_in(&self, number: ObjectNumber, owner: TypeIx) -> Row {
        let object = self.numbering.object(number);
        self.graph.upcast(object.ty, object.row, owner)
    }

    /// The entries of an object's `$order`. The key for an end is the name of the opposite end, at
    /// which the links are written, because an inverse may have no name.
    fn orders(&self, number: ObjectNumber) -> Vec<(String, Vec<usize>)> {
        let schema = self.graph.schema();
        let orders = schema.all_ends(self.numbering.object(number).ty).filter_map(|end| {
            let order = self.numbering.order(end, self.row_in(number, schema.end(end).owner))?;
            let written = schema.opposite(end);
            Some((format!("{}.{}", schema.ty(written.owner).name, written.name), order))
        });
        orders.collect()
    }
}

/// One of the pieces below, together with the file that it is in.
struct In<'a, C, Piece>(&'a File<'a, C>, Piece);

struct Format;
struct Fields;
struct Objects;
struct TypeOrders;
/// A section, with its index.
struct Numbered<'a>(usize, &'a Section);
/// An object, with the encodings of its attributes if the file is compact.
struct Object<'a>(ObjectNumber, &'a [Encoding]);
struct Targets(EndIx, Row);
struct Id(ObjectNumber);

/// Serializes an iterator as a list. It counts the items first, because compact formats need the
/// length, and a filtered iterator does not know it.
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

impl<C: SaveColumns> Serialize for In<'_, C, Format> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.0.format(&to)?.serialize(to)
    }
}

impl<C: SaveColumns> Serialize for In<'_, C, Fields> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (file, schema) = (self.0, self.0.graph.schema());
        // In a compact file, each section has the descriptors instead.
        let sections = if to.is_human_readable() { &file.numbering.sections[..] } else { &[] };
        to.collect_map(sections.iter().map(|section| {
            let descriptors = file
                .descriptors(section.ty)
                .map(|(name, descriptor)| (name, descriptor.to_string()));
            (schema.ty(section.ty).name, Map(descriptors.collect()))
        }))
    }
}

impl<C: SaveColumns> Serialize for In<'_, C, Objects> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (file, schema) = (self.0, self.0.graph.schema());
        let sections = file.numbering.sections.iter().enumerate();
        to.collect_map(
            sections.map(|(index, it)| (schema.ty(it.ty).name, In(file, Numbered(index, it)))),
        )
    }
}

impl<C: SaveColumns> Serialize for In<'_, C, Numbered<'_>> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let &Self(file, Numbered(index, section)) = self;
        let objects = |encodings| {
            List(section.objects.clone().map(move |number| In(file, Object(number, encodings))))
        };
        if to.is_human_readable() {
            if is_format::<S>("toml") {
                file.require_toml_round_trip(section).map_err(S::Error::custom)?;
            }
            return objects(&[]).serialize(to);
        }
        let (encodings, mut members) = (&file.encodings::<S>()?[index], Vec::new());
        for (position, (name, mut descriptor)) in file.descriptors(section.ty).enumerate() {
            if let Descriptor::Attribute { is_tokenized, .. } = &mut descriptor {
                *is_tokenized = encodings[position].is_tokenized;
            }
            members.push(format!("{name}{DESCRIBED_AS}{descriptor}"));
            members.extend(encodings.get(position).into_iter().flat_map(|it| it.names.lines()));
        }
        (members, objects(encodings)).serialize(to)
    }
}

impl<C: SaveColumns> Serialize for In<'_, C, Object<'_>> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (&Self(file, Object(number, encodings)), schema) = (self, self.0.graph.schema());
        let (ty, orders) = (file.numbering.object(number).ty, Map(file.orders(number)));
        let values = file
            .attributes(ty)
            .map(|index| (schema.attribute(index).name, file.value(number, index)));
        let mut links = file.declared_ends(ty).map(|index| {
            let info = schema.end(index);
            (info.name, In(file, Targets(index, file.row_in(number, info.owner))))
        });
        let refusal = |name, why| S::Error::custom(file.refusal(number, name, why));
        if !to.is_human_readable() {
            let mut object =
                to.serialize_tuple(values.clone().count() + links.clone().count() + 1)?;
            for ((name, value), encoding) in values.zip(encodings) {
                match encoding.is_tokenized {
                    true => object.serialize_element(
                        &encode(&value, false).map_err(|why| refusal(name, why))?,
                    )?,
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

impl<C> Serialize for In<'_, C, Targets> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let &Self(file, Targets(end, row)) = self;
        let ids = file.numbering.written(end, row).map(|target| In(file, Id(target)));
        let is_single = to.is_human_readable() && file.graph.schema().end(end).bounds.is_to_one();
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
            (file.graph.schema().ty(ty).name, List(ids))
        }))
    }
}
