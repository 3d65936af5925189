//! Hands the staged objects, links and orders to the [`Loader`].
//!
//! The loader knows only rows. So this resolves the file's ids, and turns a broken rule into an
//! error that names a place in the file.

use super::error::LoadError;
use super::id_table::Reference;
use super::reorder::reorder;
use super::staging::{Section, Staging};
use super::{rows, serials};
use crate::loader::{self, Fault, Loader, Violation};
use crate::saving::format::{ORDER, ObjectNumber};
use crate::schema::{EndIx, TypeIx};
use crate::storage::{Row, TypedRow};
use crate::typed::traits::{Model, updater};

/// Completes a model that has the values that were read, and no objects. After an error the model must
/// be dropped.
pub(super) fn fill<M: Model>(model: &mut M, staging: &Staging) -> Result<(), LoadError> {
    // Whoever loads a file can read it, so an error may show any of its keys.
    model.store_mut().updater_mut().journal_mut().set_all_given(true);
    let mut sections = staging.in_file_order();
    sections.retain(|section| section.live_type().is_some());
    let objects_by_type = rows::objects_by_type(staging, &sections)?;
    let mut loader = Loader::new(model.store_mut());
    let wholes = rows::place_objects(&mut loader, staging, &objects_by_type);
    serials::resume(&mut loader, staging, &wholes)?;

    let objects = Objects { staging, wholes, objects_by_type };
    objects.add_links(&mut loader, &sections)?;
    objects.order_ends(&mut loader, &sections)?;
    let outcome = loader.finish().and_then(|()| loader::require_invariants(model));
    outcome.map_err(|fault| objects.error(model, fault))?;
    model.store_mut().updater_mut().journal_mut().set_all_given(false);
    Ok(())
}

/// Translates between the objects of the file and their rows.
struct Objects<'a> {
    staging: &'a Staging,
    /// For each object number: the object's row in its own type.
    wholes: Vec<TypedRow>,
    /// For each type and row: the number of the object there.
    objects_by_type: Vec<Vec<ObjectNumber>>,
}

impl Objects<'_> {
    fn number(&self, TypedRow { ty, row }: TypedRow) -> ObjectNumber {
        self.objects_by_type[usize::from(ty)][row.index()]
    }

    /// The object's row in the type that `end` starts at. Fails if it does not have that type.
    #[inline]
    fn row_at(&self, loader: &Loader<'_>, end: EndIx, object: ObjectNumber) -> Result<Row, String> {
        let (schema, whole) = (self.staging.schema, self.wholes[object as usize]);
        let owner = schema.end(end).owner;
        if !schema.is_a(whole.ty, owner) {
            return Err(self.wrong_type(object, owner));
        }
        Ok(loader.graph().upcast(whole.ty, whole.row, owner))
    }

    #[cold]
    fn wrong_type(&self, object: ObjectNumber, expected: TypeIx) -> String {
        let expected = self.staging.schema.ty(expected).name;
        format!("expected a `{expected}`, found {}", self.staging.describe(object))
    }

    fn add_links(&self, loader: &mut Loader<'_>, sections: &[&Section]) -> Result<(), LoadError> {
        let staging = self.staging;
        for (count, end) in links_by_end(staging, sections)?.into_iter().zip(0..) {
            loader.reserve_links(end, count);
        }
        for &(end, source, target) in sections.iter().flat_map(|section| &section.links) {
            let error =
                |problem| staging.error_at(source, Some(staging.schema.end(end).name), problem);
            self.link(loader, end, source, target).map_err(error)?;
        }
        loader.close_links();
        Ok(())
    }

    #[inline]
    fn link(
        &self,
        loader: &mut Loader<'_>,
        end: EndIx,
        source: ObjectNumber,
        target: Reference,
    ) -> Result<(), String> {
        let (staging, mut link) = (self.staging, self.staging.schema.link(end));
        let target = staging.resolve(target)?;
        let mut from = self.row_at(loader, end, source)?;
        let mut to = self.row_at(loader, link.near.opposite, target)?;
        // The loader fills the to-many end of such a link last, so only its to-one end can show a repeat.
        if link.far.bounds.is_to_one() && !link.near.bounds.is_to_one() {
            (link, from, to) = (link.reversed(), to, from);
        }
        let graph = loader.graph();
        if !link.near.bounds.is_to_one() && graph.is_linked(link, from, to)
            || graph.target(link.end, from) == to
        {
            return Err(format!("the link to {} is given twice", staging.describe(target)));
        }
        loader.link(link, from, to).map_err(|fault| self.link_problem(fault))
    }

    /// The fault may be at the link's target, and the error's place is its source, so this names the object.
    #[cold]
    fn link_problem(&self, Fault { object, violation }: Fault) -> String {
        let Violation::Bounds { member, complaint } = violation else {
            return violation.to_string();
        };
        format!("`{member}` of {} {complaint}", self.staging.describe(self.number(object)))
    }

    fn order_ends(&self, loader: &mut Loader<'_>, sections: &[&Section]) -> Result<(), LoadError> {
        let staging = self.staging;
        let read_order = |ty, row| {
            let object = self.number(TypedRow { ty, row });
            (&staging.section_of(object).name, object)
        };
        for order in sections.iter().flat_map(|section| &section.orders) {
            let error = |problem| staging.error_at(order.object, Some(ORDER), problem);
            let end_at = |&written| {
                let end = staging.schema.end(written).opposite;
                Ok((end, self.row_at(loader, end, order.object)?))
            };
            let ends: Vec<_> =
                order.written.ends.iter().map(end_at).collect::<Result<_, _>>().map_err(error)?;
            reorder(loader, &ends, order, read_order).map_err(error)?;
        }
        Ok(())
    }

    fn error<M: Model>(&self, model: &M, Fault { object, violation }: Fault) -> LoadError {
        let (member, problem) = match violation {
            Violation::Bounds { member, complaint } => (Some(member), format!("this {complaint}")),
            Violation::Invariant { member, panic } => {
                let subject = updater(model).subject(object.ty, object.row);
                let problem = match panic {
                    None => format!("this invariant is false for {subject}"),
                    Some(panic) => {
                        format!("this invariant cannot be worked out for {subject}: {panic}")
                    }
                };
                (Some(member), problem)
            }
            Violation::Other(problem) => (None, problem),
        };
        self.staging.error_at(self.number(object), member, problem)
    }
}

/// Counts the links that the file gives at each end. Fails if it uses both ends of one link, since
/// the order of an object's keys would then decide the order of an end.
fn links_by_end(staging: &Staging, sections: &[&Section]) -> Result<Vec<usize>, LoadError> {
    let (schema, mut counts) = (staging.schema, vec![0; staging.schema.ends.len()]);
    for section in sections {
        section.links.iter().for_each(|link| counts[usize::from(link.0)] += 1);
    }
    for (info, end) in schema.ends.iter().zip(0..) {
        if schema.is_declared(end)
            || counts[usize::from(end)] == 0
            || counts[usize::from(info.opposite)] == 0
        {
            continue;
        }
        let mut links = sections.iter().flat_map(|section| &section.links);
        let source = links.find(|link| link.0 == end).map_or(0, |link| link.1);
        let problem = format!(
            "the file also gives this link at its other end, `{}`",
            schema.opposite(end).name
        );
        return Err(staging.error_at(source, Some(info.name), problem));
    }
    Ok(counts)
}
