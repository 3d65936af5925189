//! Reads one object, and gives defaults to the attributes that it lacks.

use serde::Deserializer;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::evolve;
use super::fields::Field;
use super::links::{EndOrders, Ids};
use super::reader::{Reader, Text, expecting};
use super::staging::Staging;
use crate::saving::cell::{CellReading, LoadColumns};
use crate::saving::format::tokens::{Mode, Token, TokenReader};
use crate::saving::format::{CellShape, ID, ORDER, ObjectNumber};
use crate::schema::{AttributeIx, Stored};
use crate::storage::Row;

const TWICE: &str = "this is given twice";

/// Reads one object. For a compact file, it has the positions of its members in the staged section.
pub(super) struct Object<'a, C>(pub(super) &'a mut Reader<C>, pub(super) &'a [usize]);

impl<C: LoadColumns> Object<'_, C> {
    /// Runs `members` to read the members, and then completes the object and counts it.
    #[inline]
    pub(super) fn read<E: de::Error>(
        self,
        members: impl FnOnce(Object<'_, C>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Self(reader, fields) = self;
        reader.staging.place.is_in_object = true;
        if reader.staging.object_count() == ObjectNumber::MAX - 1 {
            return Err(reader.refuse("the file has too many objects"));
        }
        members(Object(reader, fields))?;
        complete(reader).map_err(|problem| reader.refuse(problem))?;
        reader.staging.section().count += 1;
        reader.staging.place.is_in_object = false;
        Ok(())
    }
}

impl<'de, C: LoadColumns> DeserializeSeed<'de> for Object<'_, C> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        self.read(|object| match object.0.staging.input.is_readable {
            true => from.deserialize_map(object),
            // The extra element is `$order`. Since that takes a byte even when it is empty, a file
            // cannot claim more objects than it has bytes.
            false => from.deserialize_tuple(object.1.len() + 1, object),
        })
    }
}

/// Fills in the attributes that the object lacks.
fn complete<C: LoadColumns>(reader: &mut Reader<C>) -> Result<(), String> {
    let (count, fields) = (reader.staging.section().count, reader.staging.section().fields.len());
    let schema = reader.staging.schema;
    for index in 0..fields {
        let field = &mut reader.staging.section().fields[index];
        let Stored::Attribute(attribute) = field.stored else { continue };
        let (info, row) = (schema.attribute(attribute), Row::new(field.first_row + count as usize));
        if info.is_transient {
            put_initial(reader, attribute, row)?;
        } else if field.last_read != Some(count) {
            field.was_absent = true;
            let field = *field;
            fill_absent(reader, &field, attribute, row)?;
        }
    }
    Ok(())
}

/// Gives a value to an attribute that the object does not mention.
fn fill_absent<C: LoadColumns>(
    reader: &mut Reader<C>,
    field: &Field,
    attribute: AttributeIx,
    row: Row,
) -> Result<(), String> {
    if field.is_described && field.decoder.shape != CellShape::List {
        // The file's `fields` list this member, so it is not new. It is a `None` that TOML has left
        // out.
        let mut bytes = Vec::new();
        Token::None.write(&mut bytes);
        let none = &mut TokenReader { bytes: &bytes, is_readable: true, mode: Mode::Exact };
        match read_value(reader, (field, None), attribute, row, none) {
            Err(refusal) if field.decoder.shape == CellShape::Optional => {
                reader.staging.place.member = Some(field.member.name);
                return Err(refusal.0);
            }
            Err(_) => reader.refusal = None,
            Ok(()) => return Ok(()),
        }
    }
    put_initial(reader, attribute, row)
}

/// Gives an attribute its default, or else leaves it empty if it may be. A serial gets its number
/// once the whole file has been read.
fn put_initial<C: LoadColumns>(
    reader: &mut Reader<C>,
    attribute: AttributeIx,
    row: Row,
) -> Result<(), String> {
    let info = reader.staging.schema.attribute(attribute);
    if reader.columns.put_default(attribute, row) {
        return Ok(());
    }
    if info.is_serial {
        reader.staging.unnumbered.push((attribute, reader.staging.object_count()));
    } else if info.bounds.lower() > 0 {
        return Err(format!("`{}` is missing, and has no `#[default(…)]`", info.name));
    }
    reader.columns.column_mut(info.column).into_iter().for_each(|column| column.put_blank(row));
    Ok(())
}

impl<'de, C: LoadColumns> Visitor<'de> for Object<'_, C> {
    type Value = ();

    expecting!("an object");

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let (reader, mut expected, mut has_id, mut has_orders) = (self.0, 0, false, false);
        while let Some(key) = members.next_key_seed(MemberName(reader, expected))? {
            match key {
                Key::Field(field) => {
                    members.next_value_seed(Member(reader, field))?;
                    expected = field + 1;
                }
                Key::Id => {
                    enter(reader, ID, &mut has_id)?;
                    let (object, ids) = (reader.staging.object_count(), &mut reader.staging.ids);
                    if let Err(other) =
                        members.next_value_seed(Text(|id: &str| ids.define(id, object)))?
                    {
                        return Err(reader.refuse(format!(
                            "{} has this id too",
                            reader.staging.describe(other)
                        )));
                    }
                }
                Key::Order => {
                    enter(reader, ORDER, &mut has_orders)?;
                    members.next_value_seed(EndOrders(reader))?;
                }
            }
            reader.staging.place.member = None;
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let Self(reader, fields) = self;
        for &field in fields {
            members.next_element_seed(Member(reader, field))?.ok_or_else(|| reader.cut_short())?;
        }
        reader.staging.place.member = Some(ORDER);
        members.next_element_seed(EndOrders(reader))?.ok_or_else(|| reader.cut_short())?;
        reader.staging.place.member = None;
        Ok(())
    }
}

enum Key {
    Id,
    Order,
    Field(usize),
}

/// Reads a key of an object. It tries the field at the given position first, since members usually
/// come in the order in which they are declared.
struct MemberName<'a, C>(&'a mut Reader<C>, usize);

impl<'de, C> DeserializeSeed<'de> for MemberName<'_, C> {
    type Value = Key;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Key, D::Error> {
        from.deserialize_str(self)
    }
}

impl<C> Visitor<'_> for MemberName<'_, C> {
    type Value = Key;

    expecting!("a member's name");

    #[inline]
    fn visit_str<E: de::Error>(self, name: &str) -> Result<Key, E> {
        let Self(reader, expected) = self;
        let is_it = |field: &Field| field.has_name(name);
        if reader.staging.section().fields.get(expected).is_some_and(is_it) {
            return Ok(Key::Field(expected));
        }
        match name {
            ID => Ok(Key::Id),
            ORDER => Ok(Key::Order),
            _ => {
                reader.staging.field(name).map(Key::Field).map_err(|problem| reader.refuse(problem))
            }
        }
    }
}

/// Makes the member the place of any error, and fails if the object has given it before.
#[inline]
fn enter<C, E: de::Error>(
    reader: &mut Reader<C>,
    name: &'static str,
    is_read: &mut bool,
) -> Result<(), E> {
    reader.staging.place.member = Some(name);
    if std::mem::replace(is_read, true) { Err(reader.refuse(TWICE)) } else { Ok(()) }
}

/// Reads the value of the member at this position in the section.
struct Member<'a, C>(&'a mut Reader<C>, usize);

impl<'de, C: LoadColumns> DeserializeSeed<'de> for Member<'_, C> {
    type Value = ();

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        let Self(reader, position) = self;
        let section = reader.staging.section();
        if position >= section.fields.len() {
            let position = position - section.fields.len();
            return evolve::skip(reader, position, from);
        }
        let (source, index, field) =
            (section.numbers().end, section.count, section.fields[position]);
        section.fields[position].last_read = Some(index);
        enter(reader, field.member.name, &mut (field.last_read == Some(index)))?;
        match field.stored {
            Stored::Attribute(attribute) => read_value(
                reader,
                (&field, Some(position)),
                attribute,
                Row::new(field.first_row + index as usize),
                from,
            ),
            Stored::End(end) => {
                let link = |staging: &mut Staging, target| {
                    staging.section().links.push((end, source, target))
                };
                Ids(&mut reader.staging, link).deserialize(from)
            }
        }
    }
}

/// Reads a cell into its column. `position` is that of the field, or `None` if `from` is not the
/// file.
#[inline(always)]
fn read_value<'de, C: LoadColumns, D: Deserializer<'de>>(
    reader: &mut Reader<C>,
    (field, position): (&Field, Option<usize>),
    attribute: AttributeIx,
    row: Row,
    from: D,
) -> Result<(), D::Error> {
    let (info, input) = (reader.staging.schema.attribute(attribute), reader.staging.input);
    let names = position.and_then(|position| reader.staging.section().type_names.get(&position));
    let reading = CellReading::new(field.decoder, input, names, !info.is_transient);
    reading
        .load(&mut reader.columns, (attribute, info, row), from)
        .inspect_err(|_| reader.refusal = reading.refusal())
}
