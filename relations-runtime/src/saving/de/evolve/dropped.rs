//! Skips the values of members that are not loaded, such as retired ones.
//!
//! A self-describing format can skip any value. Postcard and bincode must be told its type, which
//! comes from the file's descriptor or from the declaration of the retired member.

use serde::de::{DeserializeSeed, IgnoredAny};
use serde::{Deserialize, Deserializer};

use super::skip_unknown::SkipUnknown;
use crate::saving::cell::{Adapter, CellReading, LoadColumns, skip_cell};
use crate::saving::de::id_table::Reference;
use crate::saving::de::links::Ids;
use crate::saving::de::reader::Reader;
use crate::saving::de::staging::Staging;
use crate::saving::format::{CellDecoder, Descriptor, Primitive};
use crate::schema::RetiredMember;

/// A member in a section whose values are discarded.
pub(in crate::saving::de) struct Dropped {
    /// The name that the file has for it.
    pub(in crate::saving::de) name: String,
    /// Its declaration. A retired type need not declare its members.
    pub(in crate::saving::de) declared: Option<&'static RetiredMember>,
    /// What the file says about it, if anything.
    pub(in crate::saving::de) descriptor: Option<String>,
    /// Chosen when the first value is reached.
    pub(in crate::saving::de) how: Option<Skip>,
    /// The targets of its links. Their `$order` may count these links, and must be corrected.
    pub(in crate::saving::de) targets: Vec<Reference>,
    /// Set for a link that is neither declared nor retired. It is the error if any object has a
    /// target there.
    pub(in crate::saving::de) refusal: Option<String>,
}

/// How the values of a dropped member are skipped.
#[derive(Clone, Copy)]
pub(in crate::saving::de) enum Skip {
    /// It is a link, so its targets are collected.
    Ids,
    /// It may be a link, since it has the name of one, but neither the file nor the declaration
    /// says.
    Unknown,
    /// It is taken for an attribute, and the format can skip it unaided.
    Ignored,
    /// It is an attribute whose type the format must be told. The number selects the declared type
    /// in `drop_retired`, and is `None` if the descriptor is enough.
    Cells(Option<u16>, CellDecoder),
}

impl Dropped {
    fn how_to_skip(&self, staging: &Staging) -> Result<Skip, String> {
        let (is_self_describing, is_format_1) =
            (staging.input.is_self_describing, staging.format == Some(1));
        let saved = self.descriptor.as_deref().map(Descriptor::parse);
        match saved {
            Some(Descriptor::Link { .. }) => return Ok(Skip::Ids),
            None if self.declared.is_some_and(|it| it.is_link) => return Ok(Skip::Ids),
            None if is_self_describing && staging.names.has_end_called(&self.name) => {
                return Ok(Skip::Unknown);
            }
            _ if is_self_describing => return Ok(Skip::Ignored),
            Some(Descriptor::Attribute { item, shape, is_tokenized })
                if is_tokenized || Primitive::named(item).is_some() =>
            {
                let saved = Primitive::named(item);
                return Ok(Skip::Cells(
                    None,
                    CellDecoder { shape, saved, today: None, is_tokenized, may_be_empty: false },
                ));
            }
            _ => {}
        }
        let Some(&RetiredMember { type_name, bounds, reader: Some(reader), .. }) = self.declared
        else {
            let name = &self.name;
            return Err(format!(
                "this format cannot skip `{name}` unless it is declared with the type that it had"
            ));
        };
        let declared = Descriptor::attribute(type_name, bounds);
        let decoder = saved.map_or(Ok(declared.decoder(is_format_1)), |saved| {
            declared.decoder_from(saved, false)
        })?;
        Ok(Skip::Cells(Some(reader), decoder))
    }
}

/// Skips one value of the member at this index in the current section's `dropped`.
#[inline(never)]
pub(in crate::saving::de) fn skip<'de, C: LoadColumns, D: Deserializer<'de>>(
    reader: &mut Reader<C>,
    position: usize,
    from: D,
) -> Result<(), D::Error> {
    let (staging, input) = (&reader.staging, reader.staging.input);
    let dropped = &staging.sections[staging.sections.len() - 1].dropped[position];
    let how = dropped.how.map_or_else(|| dropped.how_to_skip(staging), Ok);
    reader.staging.place.member = dropped.declared.map(|it| it.names[0]);
    let how = how.map_err(|problem| reader.refuse(problem))?;
    reader.staging.section().dropped[position].how = Some(how);
    let note =
        |staging: &mut Staging, target| staging.section().dropped[position].targets.push(target);
    let (which, decoder) = match how {
        Skip::Cells(which, decoder) => (which, decoder),
        Skip::Ids => {
            Ids(&mut reader.staging, note).deserialize(from)?;
            let dropped = &reader.staging.section().dropped[position];
            let refusal = dropped.refusal.clone().filter(|_| !dropped.targets.is_empty());
            return refusal.map_or(Ok(()), |problem| Err(reader.refuse(problem)));
        }
        Skip::Ignored | Skip::Unknown => {
            let tracker = input.depth_tracker();
            let outcome = match how {
                Skip::Ignored => IgnoredAny::deserialize(Adapter(from, &tracker)).map(drop),
                _ => SkipUnknown { staging: &mut reader.staging, take: &note, is_in_list: false }
                    .deserialize(Adapter(from, &tracker)),
            };
            return outcome.inspect_err(|_| reader.refusal = tracker.refusal.take());
        }
    };
    let section = reader.staging.section();
    let reading = CellReading::new(
        decoder,
        input,
        section.type_names.get(&(section.fields.len() + position)),
        false,
    );
    let outcome = match which {
        Some(which) => C::drop_retired(which, &reading, from),
        None => skip_cell(&reading, from),
    };
    outcome.inspect_err(|_| reader.refusal = reading.refusal())
}
