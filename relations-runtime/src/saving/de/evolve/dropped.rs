//! Passing over the values of a retired member. Only postcard and bincode must be told what they are.

use serde::de::{DeserializeSeed, IgnoredAny};
use serde::{Deserialize, Deserializer};

use super::skip_unknown::PerhapsIds;
use crate::saving::cell::{CellReading, Guard, LoadColumns, skip_cell};
use crate::saving::de::labels::Reference;
use crate::saving::de::object::Ids;
use crate::saving::de::reader::Reader;
use crate::saving::de::staging::Intake;
use crate::saving::format::{Layout, Plan, Primitive};
use crate::schema::RetiredMember;

/// A member of a section whose values go nowhere.
pub(in crate::saving::de) struct Dropped {
    /// As in the file.
    pub(in crate::saving::de) name: String,
    /// A retired type need not declare its members.
    pub(in crate::saving::de) declared: Option<&'static RetiredMember>,
    /// `None` unless the file has described it.
    pub(in crate::saving::de) layout: Option<String>,
    /// Worked out for the first value.
    pub(in crate::saving::de) way: Option<Way>,
    /// Where its links led. The orders there still count them.
    pub(in crate::saving::de) targets: Vec<Reference>,
    /// For a link that is gone and not retired: why the file is refused if it has one.
    pub(in crate::saving::de) refusal: Option<String>,
}

#[derive(Clone, Copy)]
pub(in crate::saving::de) enum Way {
    Ids,
    /// Undescribed, but named like a link that remains.
    PerhapsIds,
    /// In a format that says what each value is.
    Ignored,
    /// With the model's reader for the declared type, unless the file's description is enough.
    Cells(Option<u16>, Plan),
}

impl Dropped {
    fn way(&self, intake: &Intake) -> Result<Way, String> {
        let (is_blind, is_format_1) = (intake.source.is_blind, intake.format == Some(1));
        let saved = self.layout.as_deref().map(Layout::parse);
        match saved {
            Some(Layout::Link { .. }) => return Ok(Way::Ids),
            None if self.declared.is_some_and(|it| it.is_link) => return Ok(Way::Ids),
            None if !is_blind && intake.names.has_end_called(&self.name) => {
                return Ok(Way::PerhapsIds);
            }
            _ if !is_blind => return Ok(Way::Ignored),
            Some(Layout::Attribute { item, shape, is_recorded })
                if is_recorded || Primitive::named(item).is_some() =>
            {
                let saved = Primitive::named(item);
                return Ok(Way::Cells(
                    None,
                    Plan { shape, saved, today: None, is_recorded, has_gaps: false },
                ));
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
pub(in crate::saving::de) fn pass_over<'de, C: LoadColumns, D: Deserializer<'de>>(
    reader: &mut Reader<C>,
    position: usize,
    from: D,
) -> Result<(), D::Error> {
    let (intake, source) = (&reader.intake, reader.intake.source);
    let dropped = &intake.sections[intake.sections.len() - 1].dropped[position];
    let way = dropped.way.map_or_else(|| dropped.way(intake), Ok);
    reader.intake.place.member = dropped.declared.map(|it| it.names[0]);
    let way = way.map_err(|problem| reader.refuse(problem))?;
    reader.intake.section().dropped[position].way = Some(way);
    let note =
        |intake: &mut Intake, target| intake.section().dropped[position].targets.push(target);
    let (which, plan) = match way {
        Way::Cells(which, plan) => (which, plan),
        Way::Ids => {
            Ids(&mut reader.intake, note).deserialize(from)?;
            let dropped = &reader.intake.section().dropped[position];
            let refusal = dropped.refusal.clone().filter(|_| !dropped.targets.is_empty());
            return refusal.map_or(Ok(()), |problem| Err(reader.refuse(problem)));
        }
        Way::Ignored | Way::PerhapsIds => {
            let watch = source.watch();
            let outcome = match way {
                Way::Ignored => IgnoredAny::deserialize(Guard(from, &watch)).map(drop),
                _ => PerhapsIds(&mut reader.intake, &note).deserialize(Guard(from, &watch)),
            };
            return outcome.inspect_err(|_| reader.refusal = watch.refusal.take());
        }
    };
    let section = reader.intake.section();
    let reading = CellReading::new(
        plan,
        source,
        section.type_names.get(&(section.fields.len() + position)),
        false,
    );
    let outcome = match which {
        Some(which) => C::drop_retired(which, &reading, from),
        None => skip_cell(&reading, from),
    };
    outcome.inspect_err(|_| reader.refusal = reading.refusal())
}
