//! From a deserializer to a model: the parts of a file.

use std::any::type_name;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::error::LoadError;
use super::labels::Reference;
use super::object::Ids;
use super::reader::{OWNED, Reader, expecting};
use super::section::Sections;
use super::serials::Serials;
use super::staging::{Fields, Intake};
use super::{assemble, evolve};
use crate::saving::cell::LoadColumns;
use crate::saving::format::{COMPLETE, FORMAT, FORMAT_WITH_SERIALS, part};
use crate::typed::model::Model;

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
    let intake = Intake::new(M::schema(), from.is_human_readable());
    let mut reader = Reader { intake, columns: M::Columns::default(), refusal: None };
    let outcome = if !from.is_human_readable() {
        from.deserialize_tuple(part::COMPACT.len(), File(&mut reader))
    } else if is_flattened::<D>() {
        from.deserialize_struct("", &part::READABLE, File(&mut reader))
    } else {
        // Serde's buffer calls itself readable also when it holds a compact file.
        from.deserialize_any(File(&mut reader))
    };
    let Reader { mut intake, columns, refusal } = reader;
    if let Err(error) = outcome {
        // The format's own message may add a line and a column to ours.
        let message = error.to_string();
        return Err(
            intake.error_here(refusal.filter(|ours| !message.contains(ours)).unwrap_or(message))
        );
    }
    evolve::forget(&mut intake);
    let mut model = M::__with_columns(columns);
    assemble::fill(&mut model, &intake)?;
    Ok(model)
}

/// What a model's `Deserialize` forwards to.
pub fn deserialize<'de, M: Model<Columns: LoadColumns>, D: Deserializer<'de>>(
    from: D,
) -> Result<M, D::Error> {
    load(from).map_err(de::Error::custom)
}

/// Under `#[serde(flatten)]`, only asking for a struct leaves the other keys to their owners. RON
/// would refuse a map as one, and serde has no other way to tell. If the name ever changes, those
/// keys are refused, and nothing is misread.
fn is_flattened<D>() -> bool {
    type_name::<D>().contains("FlatMapDeserializer")
}

struct File<'a, C>(&'a mut Reader<C>);

impl<'de, C: LoadColumns> Visitor<'de> for File<'_, C> {
    type Value = ();

    expecting!("a saved model");

    fn visit_map<A: MapAccess<'de>>(self, mut parts: A) -> Result<(), A::Error> {
        let (reader, mut read) = (self.0, Vec::new());
        while let Some(name) = parts.next_key_seed(OWNED)? {
            let Some(part) = part::READABLE.into_iter().find(|part| *part == name) else {
                let format = reader.intake.format.unwrap_or(FORMAT);
                return Err(
                    reader.refuse(format!("a saved model of format {format} has no part `{name}`"))
                );
            };
            if read.contains(&part) {
                return Err(reader.refuse(format!("`{name}` is given twice")));
            }
            read.push(part);
            parts.next_value_seed(FilePart(reader, part))?;
        }
        if let Some(part) =
            [part::FORMAT, part::MODEL, part::OBJECTS].into_iter().find(|part| !read.contains(part))
        {
            return Err(reader.refuse(format!("`{part}` is missing")));
        }
        // Under serde's `tag`, a compact format writes this map before it knows the file's format.
        let has_serials = match reader.intake.format {
            Some(FORMAT) => reader.intake.source.is_readable,
            format => format == Some(FORMAT_WITH_SERIALS),
        };
        if has_serials && read.contains(&part::TRAILER) && !read.contains(&part::SERIALS) {
            return Err(reader.refuse(format!("`{}` is missing", part::SERIALS)));
        }
        if reader.intake.format != Some(1) && !read.contains(&part::TRAILER) {
            return Err(
                reader.refuse(format!("the file is cut short: `{}` is missing", part::TRAILER))
            );
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut parts: A) -> Result<(), A::Error> {
        self.0.intake.source.is_readable = false;
        part::COMPACT.into_iter().try_for_each(|part| {
            if part == part::SERIALS && self.0.intake.format < Some(FORMAT_WITH_SERIALS) {
                return Ok(());
            }
            parts.next_element_seed(FilePart(self.0, part))?.ok_or_else(|| self.0.cut_short())
        })
    }
}

struct FilePart<'a, C>(&'a mut Reader<C>, &'static str);

impl<'de, C: LoadColumns> DeserializeSeed<'de> for FilePart<'_, C> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        let Self(reader, part) = self;
        let schema = reader.intake.schema;
        reader.intake.place.part = part;
        let outcome = match part {
            part::FORMAT => {
                let is_compact = !from.is_human_readable();
                let (format, is_as_asked) = from.deserialize_u32(FormatNumber)?;
                reader.intake.source.is_blind = is_compact && is_as_asked;
                reader.intake.format =
                    u32::try_from(format).ok().filter(|it| (1..=FORMAT).contains(it));
                reader.intake.source.is_depth_limited = reader.intake.format == Some(FORMAT);
                reader.intake.format.map(drop).ok_or_else(|| {
                    format!("the file has format {format}, and this version of the library reads only formats 1 to {FORMAT}")
                })
            }
            part::MODEL => match OWNED.deserialize(from)? {
                name if name == schema.name || schema.former_names.contains(&&*name) => Ok(()),
                name => Err(format!("expected `{}`, found `{name}`", schema.name)),
            },
            part::FIELDS => reader.intake.take_fields(Fields::deserialize(from)?, &reader.columns),
            part::OBJECTS => Ok(from.deserialize_map(Sections(reader))?),
            part::ORDER => Ok(from.deserialize_map(TypeOrders(reader))?),
            part::SERIALS => Ok(from.deserialize_map(Serials(reader))?),
            _ => from.deserialize_map(Trailer)?,
        };
        outcome.map_err(|problem| reader.refuse(problem))?;
        reader.intake.place.part = "";
        Ok(())
    }
}

/// The number, and whether it came as the `u32` that was asked for. A format that has types of its
/// own gives so small a number as something else.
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

struct TypeOrders<'a, C>(&'a mut Reader<C>);

impl<'de, C> Visitor<'de> for TypeOrders<'_, C> {
    type Value = ();

    expecting!("a map from types to the order of their objects");

    fn visit_map<A: MapAccess<'de>>(self, mut orders: A) -> Result<(), A::Error> {
        let reader = self.0;
        while let Some(name) = orders.next_key_seed(OWNED)? {
            let (ty, mut order) = (reader.intake.names.matcher.ty(&name), Vec::<Reference>::new());
            reader.intake.place.ty = Some(name);
            orders.next_value_seed(Ids(&mut reader.intake, |_: &mut Intake, id| order.push(id)))?;
            // A supertype that is gone has no `all` left to keep in order.
            if ty
                .is_ok_and(|ty| reader.intake.type_orders[usize::from(ty)].replace(order).is_some())
            {
                return Err(reader.refuse("this type is given twice"));
            }
            reader.intake.place.ty = None;
        }
        Ok(())
    }
}
