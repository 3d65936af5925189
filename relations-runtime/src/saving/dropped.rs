//! Passing over the values of a retired member. Only postcard and bincode must be told what they are.

use serde::de::{DeserializeSeed, IgnoredAny};
use serde::{Deserialize, Deserializer};

use super::LoadColumns;
use super::cells::skip_cell;
use super::intake::Intake;
use super::labels::Reference;
use super::layout::{Layout, Plan};
use super::primitive::Primitive;
use super::read_cell::CellReading;
use super::read_object::Ids;
use super::reader::Reader;
use crate::schema::RetiredMember;

/// A member of a section whose values go nowhere.
pub(super) struct Dropped {
    /// As in the file.
    pub(super) name: String,
    /// A retired type need not declare its members.
    pub(super) declared: Option<&'static RetiredMember>,
    /// `None` unless the file has described it.
    pub(super) layout: Option<String>,
    /// Worked out for the first value.
    pub(super) way: Option<Way>,
    /// Where the links of a retired type's objects led, which the orders there still count.
    pub(super) targets: Vec<Reference>,
}

#[derive(Clone, Copy)]
pub(super) enum Way {
    Ids,
    /// In a format that says what each value is.
    Ignored,
    /// With the model's reader for the declared type, unless the file's description is enough.
    Cells(Option<u16>, Plan),
}

impl Dropped {
    fn way(&self, is_blind: bool, is_format_1: bool) -> Result<Way, String> {
        let saved = self.layout.as_deref().map(Layout::parse);
        match saved {
            Some(Layout::Link { .. }) => return Ok(Way::Ids),
            None if self.declared.is_some_and(|it| it.is_link) => return Ok(Way::Ids),
            _ if !is_blind => return Ok(Way::Ignored),
            Some(Layout::Attribute { item, shape, is_recorded })
                if is_recorded || Primitive::named(item).is_some() =>
            {
                let saved = Primitive::named(item);
                return Ok(Way::Cells(None, Plan { shape, saved, today: None, is_recorded }));
            }
            _ => {}
        }
        let Some(&RetiredMember { type_name, bounds, reader: Some(reader), .. }) = self.declared
        else {
            let name = &self.name;
            return Err(format!(
                "this format cannot pass over `{name}` unless it is declared with the type that it had"
            ));
        };
        let declared = Layout::attribute(type_name, bounds);
        let plan = saved
            .map_or(Ok(declared.plan(is_format_1)), |saved| declared.plan_from(saved, true))?;
        Ok(Way::Cells(Some(reader), plan))
    }
}

/// Reads the value of one of the last section's dropped members.
#[inline(never)]
pub(super) fn pass_over<'de, C: LoadColumns, D: Deserializer<'de>>(
    reader: &mut Reader<C>,
    position: usize,
    from: D,
) -> Result<(), D::Error> {
    let (source, is_format_1) = (reader.intake.source, reader.intake.format == Some(1));
    let dropped = &mut reader.intake.section().dropped[position];
    let (name, way) = (dropped.declared.map(|it| it.names[0]), dropped.way);
    let way = match way {
        Some(way) => Ok(way),
        None => dropped.way(source.is_blind, is_format_1).inspect(|&way| dropped.way = Some(way)),
    };
    reader.intake.place.member = name;
    let way = way.map_err(|problem| reader.refuse(problem))?;
    let (which, plan) = match way {
        Way::Ignored => return IgnoredAny::deserialize(from).map(drop),
        Way::Ids => {
            let note = |intake: &mut Intake, target| {
                let section = intake.section();
                if section.live_type().is_none() {
                    section.dropped[position].targets.push(target);
                }
            };
            return Ids(&mut reader.intake, note).deserialize(from);
        }
        Way::Cells(which, plan) => (which, plan),
    };
    let reading = &mut CellReading { plan, source, count: 0, refusal: &mut reader.refusal };
    match which {
        Some(which) => C::drop_retired(which, reading, from),
        None => skip_cell(reading, from),
    }
}
