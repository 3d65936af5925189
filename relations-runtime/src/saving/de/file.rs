//! Reads the entries at the top level of a file, and runs the steps of loading.

use std::any::type_name;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::error::LoadError;
use super::fields::Fields;
use super::id_table::Reference;
use super::links::Ids;
use super::reader::{OWNED, Reader, expecting};
use super::section::Sections;
use super::serials::Serials;
use super::staging::Staging;
use super::{assemble, evolve};
use crate::saving::cell::LoadColumns;
use crate::saving::format::{COMPLETE, FORMAT, FORMAT_WITH_SERIALS, entry};
use crate::typed::traits::Model;

/// Loads a model that derives `Deserialize`, and keeps the reason if that fails.
///
/// `Deserialize` does the same, but must hand its reason to the format's own error type, and some,
/// such as `postcard`'s, drop it. Takes time and memory linear in the input.
///
/// # Errors
/// The input is malformed, is of a newer format, has data that the model has no place for, or
/// breaks one of its rules.
pub fn load<'de, M: Model<Columns: LoadColumns>, D: Deserializer<'de>>(
    from: D,
) -> Result<M, LoadError> {
    let staging = Staging::new(M::schema(), from.is_human_readable());
    let mut reader = Reader { staging, columns: M::Columns::default(), refusal: None };
    let outcome = if !from.is_human_readable() {
        from.deserialize_tuple(entry::COMPACT.len(), File(&mut reader))
    } else if is_flattened::<D>() {
        from.deserialize_struct("", &entry::READABLE, File(&mut reader))
    } else {
        // Serde's internal buffer claims to be readable even when it holds a compact file, so this
        // must accept a tuple as well as a map.
        from.deserialize_any(File(&mut reader))
    };
    let Reader { mut staging, columns, refusal } = reader;
    if let Err(error) = outcome {
        // Prefer the format's message if it includes ours, since it may add a line and a column.
        let message = error.to_string();
        return Err(
            staging.error_here(refusal.filter(|ours| !message.contains(ours)).unwrap_or(message))
        );
    }
    evolve::drop_retired(&mut staging);
    let mut model = M::__with_columns(columns);
    assemble::fill(&mut model, &staging)?;
    Ok(model)
}

/// What a model's `Deserialize` forwards to.
pub fn deserialize<'de, M: Model<Columns: LoadColumns>, D: Deserializer<'de>>(
    from: D,
) -> Result<M, D::Error> {
    load(from).map_err(de::Error::custom)
}

/// Whether the model is a field with `#[serde(flatten)]`. There we must ask for a struct, or we
/// would be given the keys of the other fields too. We cannot always do so, because RON refuses to
/// read a map as a struct.
///
/// Serde reveals this only through the name of a private type. If that name ever changes, the other
/// fields' keys are refused, and nothing is misread.
fn is_flattened<D>() -> bool {
    type_name::<D>().contains("FlatMapDeserializer")
}

struct File<'a, C>(&'a mut Reader<C>);

impl<'de, C: LoadColumns> Visitor<'de> for File<'_, C> {
    type Value = ();

    expecting!("a saved model");

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        let (reader, mut read) = (self.0, Vec::new());
        while let Some(name) = entries.next_key_seed(OWNED)? {
            let Some(entry) = entry::READABLE.into_iter().find(|entry| *entry == name) else {
                let format = reader.staging.format.unwrap_or(FORMAT);
                return Err(reader
                    .refuse(format!("a saved model of format {format} has no entry `{name}`")));
            };
            if read.contains(&entry) {
                return Err(reader.refuse(format!("`{name}` is given twice")));
            }
            read.push(entry);
            entries.next_value_seed(FileEntry(reader, entry))?;
        }
        if let Some(entry) = [entry::FORMAT, entry::MODEL, entry::OBJECTS]
            .into_iter()
            .find(|entry| !read.contains(entry))
        {
            return Err(reader.refuse(format!("`{entry}` is missing")));
        }
        // A compact file of format 4 may lack `serials`. Under serde's `tag`, the keys of this map
        // are chosen before it is known that the format is compact, and needs format 4 for its
        // names.
        let has_serials = match reader.staging.format {
            Some(FORMAT) => reader.staging.input.is_readable,
            format => format == Some(FORMAT_WITH_SERIALS),
        };
        if has_serials && read.contains(&entry::TRAILER) && !read.contains(&entry::SERIALS) {
            return Err(reader.refuse(format!("`{}` is missing", entry::SERIALS)));
        }
        if reader.staging.format != Some(1) && !read.contains(&entry::TRAILER) {
            return Err(
                reader.refuse(format!("the file is cut short: `{}` is missing", entry::TRAILER))
            );
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        self.0.staging.input.is_readable = false;
        entry::COMPACT.into_iter().try_for_each(|entry| {
            if entry == entry::SERIALS && self.0.staging.format < Some(FORMAT_WITH_SERIALS) {
                return Ok(());
            }
            entries.next_element_seed(FileEntry(self.0, entry))?.ok_or_else(|| self.0.cut_short())
        })
    }
}

/// Reads the value of the entry with this key.
struct FileEntry<'a, C>(&'a mut Reader<C>, &'static str);

impl<'de, C: LoadColumns> DeserializeSeed<'de> for FileEntry<'_, C> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        let Self(reader, entry) = self;
        let schema = reader.staging.schema;
        reader.staging.place.entry = entry;
        let outcome = match entry {
            entry::FORMAT => {
                let is_compact = !from.is_human_readable();
                let (format, is_as_asked) = from.deserialize_u32(FormatNumber)?;
                reader.staging.input.is_self_describing = !(is_compact && is_as_asked);
                reader.staging.format =
                    u32::try_from(format).ok().filter(|it| (1..=FORMAT).contains(it));
                reader.staging.input.is_depth_limited = reader.staging.format == Some(FORMAT);
                reader.staging.format.map(drop).ok_or_else(|| {
                    format!("the file has format {format}, and this version of the library reads only formats 1 to {FORMAT}")
                })
            }
            entry::MODEL => match OWNED.deserialize(from)? {
                name if name == schema.name || schema.former_names.contains(&&*name) => Ok(()),
                name => Err(format!("expected `{}`, found `{name}`", schema.name)),
            },
            entry::FIELDS => {
                reader.staging.take_fields(Fields::deserialize(from)?, &reader.columns)
            }
            entry::OBJECTS => Ok(from.deserialize_map(Sections(reader))?),
            entry::ORDER => Ok(from.deserialize_map(TypeOrders(reader))?),
            entry::SERIALS => Ok(from.deserialize_map(Serials(reader))?),
            _ => from.deserialize_map(Trailer)?,
        };
        outcome.map_err(|problem| reader.refuse(problem))?;
        reader.staging.place.entry = "";
        Ok(())
    }
}

/// Reads the format's number, and whether it came as the `u32` that was asked for. That tells
/// whether a compact format is self-describing: if it is, so small a number comes as another type.
struct FormatNumber;

impl Visitor<'_> for FormatNumber {
    type Value = (i128, bool);

    expecting!("the number of a format");

    fn visit_u32<E>(self, number: u32) -> Result<Self::Value, E> {
        Ok((number.into(), true))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Self::Value, E> {
        Ok((number.into(), false))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Self::Value, E> {
        Ok((number.into(), false))
    }
}

struct Trailer;

impl<'de> Visitor<'de> for Trailer {
    type Value = Result<(), String>;

    expecting!("a map that ends the file");

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
        let mut is_complete = false;
        while let Some((key, value)) = entries.next_entry::<String, bool>()? {
            is_complete |= key == COMPLETE && value;
        }
        Ok(if is_complete {
            Ok(())
        } else {
            Err(format!("the file is cut short: `{COMPLETE}` is missing"))
        })
    }
}

/// Reads the entry `order`, which gives the order of `all` for supertypes.
struct TypeOrders<'a, C>(&'a mut Reader<C>);

impl<'de, C> Visitor<'de> for TypeOrders<'_, C> {
    type Value = ();

    expecting!("a map from types to the order of their objects");

    fn visit_map<A: MapAccess<'de>>(self, mut orders: A) -> Result<(), A::Error> {
        let reader = self.0;
        while let Some(name) = orders.next_key_seed(OWNED)? {
            let (ty, mut order) = (reader.staging.names.matcher.ty(&name), Vec::<Reference>::new());
            reader.staging.place.ty = Some(name);
            orders
                .next_value_seed(Ids(&mut reader.staging, |_: &mut Staging, id| order.push(id)))?;
            // The order of a supertype that no longer exists is ignored.
            if ty.is_ok_and(|ty| {
                reader.staging.type_orders[usize::from(ty)].replace(order).is_some()
            }) {
                return Err(reader.refuse("this type is given twice"));
            }
            reader.staging.place.ty = None;
        }
        Ok(())
    }
}
