//! From an [`Staging`] to a model: rows, then links and their orders, then every rule.

use super::error::LoadError;
use super::id_table::Reference;
use super::reorder::reorder;
use super::serials;
use super::staging::{Section, Staging};
use crate::error::Error;
use crate::saving::format::{ORDER, ObjectNumber, entry};
use crate::schema::{EndIndex, Link, TypeIndex};
use crate::storage::{Row, TypedRow};
use crate::transaction::AnyStore;
use crate::typed::model::{Model, broken_invariant, updater};

/// `model` has the values that were read, and no objects. After an error it must be dropped.
pub(super) fn fill<M: Model>(model: &mut M, staging: &Staging) -> Result<(), LoadError> {
    model.store_mut().updater_mut().journal_mut().set_all_given(true);
    let objects_by_type = fill_store(model.store_mut(), staging)?;
    if let Some((object, member, panic)) = broken_invariant(model) {
        let number = objects_by_type[usize::from(object.ty)][object.row.index()];
        let subject = updater(model).subject(object.ty, object.row);
        let problem = match panic {
            None => format!("this invariant is false for {subject}"),
            Some(panic) => format!("this invariant cannot be worked out for {subject}: {panic}"),
        };
        return Err(staging.error_at(number, Some(member), problem));
    }
    model.store_mut().updater_mut().journal_mut().set_all_given(false);
    Ok(())
}

/// Checks all but the invariants, and returns the objects of each type by row.
fn fill_store(
    store: &mut AnyStore,
    staging: &Staging,
) -> Result<Vec<Vec<ObjectNumber>>, LoadError> {
    let mut sections = staging.in_file_order();
    sections.retain(|section| section.live_type().is_some());
    let objects_by_type = objects_by_type(staging, &sections)?;
    let wholes = place_objects(store, staging, &objects_by_type);
    serials::resume(store, staging, |store, attribute, object| {
        let TypedRow { ty, row } = wholes[object as usize];
        store.graph().upcast(ty, row, staging.schema.attribute(attribute).owner)
    })?;
    let attached = links_by_end(staging, &sections)?.into_iter().map(Vec::with_capacity).collect();
    let mut assembly = Assembly { store, staging, wholes, attached };
    for &(end, source, target) in sections.iter().flat_map(|section| &section.links) {
        let error = |problem| staging.error_at(source, Some(staging.schema.end(end).name), problem);
        assembly.link(end, source, target).map_err(error)?;
    }
    for (sources, end) in std::mem::take(&mut assembly.attached).into_iter().zip(0..) {
        if !sources.is_empty() {
            assembly
                .store
                .updater_mut()
                .data_mut()
                .graph_mut()
                .insert_inverses(staging.schema.link(end), &sources);
        }
    }
    for order in sections.iter().flat_map(|section| &section.orders) {
        let error = |problem| staging.error_at(order.object, Some(ORDER), problem);
        let end_at = |&written| {
            let end = staging.schema.end(written).opposite;
            Ok((end, assembly.row_at(end, order.object)?))
        };
        let ends: Vec<_> =
            order.written.ends.iter().map(end_at).collect::<Result<_, _>>().map_err(error)?;
        let read_order = |ty: TypeIndex, row: Row| {
            let object = objects_by_type[usize::from(ty)][row.index()];
            (&staging.section_of(object).name, object)
        };
        reorder(assembly.store.updater_mut().data_mut().graph_mut(), &ends, order, read_order)
            .map_err(error)?;
    }
    let number = |TypedRow { ty, row }| objects_by_type[usize::from(ty)][row.index()];
    assembly.store.updater_mut().activate_all().map_err(|(whole, error)| match error {
        Error::Multiplicity { member, bounds, found, .. } => staging.error_at(
            number(whole),
            Some(member),
            format!("this {}", bounds.complaint(found)),
        ),
        other => staging.error_at(number(whole), None, other.to_string()),
    })?;
    match crate::constraints::ownership_fault(assembly.store.graph()) {
        Some((whole, fault)) => {
            Err(staging.error_at(number(whole), None, format!("this object {fault}")))
        }
        None => Ok(objects_by_type),
    }
}

/// How many links the file gives at each end. It must keep to one end of a link, or the order of an
/// object's keys would decide that of an end.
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

/// By type: its objects and those of its subtypes, in the order of their rows.
fn objects_by_type(
    staging: &Staging,
    sections: &[&Section],
) -> Result<Vec<Vec<ObjectNumber>>, LoadError> {
    let mut objects = vec![Vec::new(); staging.schema.types.len()];
    for section in sections {
        for ty in section.live_type().into_iter().flat_map(|ty| staging.schema.lineage(ty)) {
            objects[usize::from(ty)].extend(section.numbers());
        }
    }
    for ((order, objects), ty) in staging.type_orders.iter().zip(&mut objects).zip(0..) {
        if let Some(order) = order {
            let place = format!("{}.{}", entry::ORDER, staging.schema.ty(ty).name);
            apply_order(staging, ty, order, objects)
                .map_err(|problem| LoadError { place, problem })?;
        }
    }
    Ok(objects)
}

/// The hierarchy may have changed since the order was saved. Objects that no longer have the type are
/// passed over, and those that have gained it keep their places in file order.
fn apply_order(
    staging: &Staging,
    ty: TypeIndex,
    order: &[Reference],
    objects: &mut [ObjectNumber],
) -> Result<(), String> {
    let (mut is_listed, mut listed) = (vec![false; objects.len()], Vec::with_capacity(order.len()));
    let row = |object| staging.section_of(object).row_as_read(ty, object).index();
    for &reference in order {
        let object = staging.resolve(reference)?;
        if staging.section_of(object).live_type().is_some_and(|own| staging.schema.is_a(own, ty)) {
            if std::mem::replace(&mut is_listed[row(object)], true) {
                return Err(format!("this lists {} twice", staging.describe(object)));
            }
            listed.push(object);
        }
    }
    let mut listed = listed.into_iter();
    for object in objects {
        let (is_here, first) = (is_listed[row(*object)], staging.section_of(*object).first);
        if is_here != is_listed[row(first)] {
            let missing = if is_here { first } else { *object };
            return Err(format!("this leaves out {}", staging.describe(missing)));
        }
        if is_here {
            *object = listed.next().unwrap_or(*object);
        }
    }
    Ok(())
}

#[inline]
fn require_type(
    staging: &Staging,
    object: ObjectNumber,
    ty: TypeIndex,
    expected: TypeIndex,
) -> Result<(), String> {
    if staging.schema.is_a(ty, expected) {
        return Ok(());
    }
    Err(format!(
        "expected a `{}`, found {}",
        staging.schema.ty(expected).name,
        staging.describe(object)
    ))
}

/// Reserves every row, moves the values there, and returns each whole object by its number.
fn place_objects(
    store: &mut AnyStore,
    staging: &Staging,
    objects_by_type: &[Vec<ObjectNumber>],
) -> Vec<TypedRow> {
    // By type, and by the row that an object's values were read into.
    let mut rows: Vec<Vec<Row>> = Vec::new();
    for (objects, ty) in objects_by_type.iter().zip(0..) {
        let mut moved: Vec<Row> = (0..objects.len()).map(Row::new).collect();
        // Values were read in the order of the objects' numbers.
        if !objects.is_sorted() {
            for (row, &object) in objects.iter().enumerate() {
                moved[staging.section_of(object).row_as_read(ty, object).index()] = Row::new(row);
            }
            store.updater_mut().data_mut().move_values(ty, &moved);
        }
        rows.push(moved);
    }
    let mut wholes = Vec::with_capacity(staging.object_count() as usize);
    for section in &staging.sections {
        let Some(ty) = section.live_type() else {
            // Nothing refers to these any more.
            wholes.extend(section.numbers().map(|_| TypedRow { ty: 0, row: Row::NONE }));
            continue;
        };
        let first = section.row_as_read(ty, section.first).index();
        wholes.extend(
            rows[usize::from(ty)][first..][..section.count as usize]
                .iter()
                .map(|&row| TypedRow { ty, row }),
        );
    }
    let row = |ty: TypeIndex, object| {
        rows[usize::from(ty)][staging.section_of(object).row_as_read(ty, object).index()]
    };
    for (objects, ty) in objects_by_type.iter().zip(0..) {
        let parents = staging.schema.ty(ty).parents;
        for &object in objects {
            store.updater_mut().data_mut().graph_mut().append_row(
                ty,
                wholes[object as usize],
                parents.iter().map(|&parent| row(parent, object)),
            );
        }
    }
    wholes
}

struct Assembly<'a> {
    store: &'a mut AnyStore,
    staging: &'a Staging,
    /// By number.
    wholes: Vec<TypedRow>,
    /// By many-to-one end: the sources of the links that are yet to be mirrored.
    attached: Vec<Vec<Row>>,
}

impl Assembly<'_> {
    #[inline]
    fn row_at(&self, end: EndIndex, object: ObjectNumber) -> Result<Row, String> {
        let (whole, owner) = (self.wholes[object as usize], self.staging.schema.end(end).owner);
        require_type(self.staging, object, whole.ty, owner)?;
        Ok(self.store.graph().upcast(whole.ty, whole.row, owner))
    }

    #[inline]
    fn link(
        &mut self,
        end: EndIndex,
        source: ObjectNumber,
        target: Reference,
    ) -> Result<(), String> {
        let (staging, link) = (self.staging, self.staging.schema.link(end));
        let target = staging.resolve(target)?;
        let (from, to) = (self.row_at(end, source)?, self.row_at(link.near.opposite, target)?);
        let mut halves = [(link, from, to, source), (link.reversed(), to, from, target)];
        if link.far.bounds.is_to_one() && !link.near.bounds.is_to_one() {
            halves.reverse();
        }
        let ((link, from, to, _), graph) =
            (halves[0], self.store.updater_mut().data_mut().graph_mut());
        if !link.near.bounds.is_to_one() && graph.is_linked(link, from, to)
            || graph.target(link.end, from) == to
        {
            return Err(format!("the link to {} is given twice", staging.describe(target)));
        }
        for (Link { end, near, .. }, row, _, object) in halves {
            if near.bounds.is_to_one() && graph.target(end, row).present().is_some() {
                let (object, complaint) = (staging.describe(object), near.bounds.complaint(2));
                return Err(format!("`{}` of {object} {complaint}", near.name));
            }
        }
        if link.is_many_to_one() {
            graph.set_forward(link.end, from, to);
            self.attached[usize::from(link.end)].push(from);
        } else {
            graph.connect(link, from, to);
        }
        Ok(())
    }
}
