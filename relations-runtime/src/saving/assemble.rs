//! From an [`Intake`] to a model: rows, then links and their orders, then every rule.

use super::intake::{Intake, Section};
use super::labels::Reference;
use super::numbering::Number;
use super::reorder::reorder;
use super::{LoadError, ORDER, part};
use crate::schema::{EndIndex, TypeIndex};
use crate::storage::{Part, Row};
use crate::update::{AnyStore, Error};

/// `store` has the values that were read, and no objects. After an error it must be dropped.
pub(super) fn fill(store: &mut AnyStore, intake: &Intake) -> Result<(), LoadError> {
    // By name, so that the order of a map's keys decides nothing.
    let mut sections: Vec<&Section> = intake.sections.iter().collect();
    sections.sort_unstable_by_key(|section| &section.name);

    let objects_by_type = objects_by_type(intake, &sections)?;
    let wholes = place_objects(store, intake, &objects_by_type);
    store.graph.reserve_links(&links_by_end(intake, &sections)?);
    let mut assembly = Assembly { store, intake, wholes };
    sections.iter().try_for_each(|section| assembly.link_all(&section.links))?;
    assembly.store.reserve_keys();
    for order in sections.iter().flat_map(|section| &section.orders) {
        let error = |problem| intake.error_at(order.object, Some(ORDER), problem);
        let end_at = |&written| {
            let end = intake.schema.end(written).opposite;
            Ok((end, assembly.row_at(end, order.object)?))
        };
        let ends: Vec<_> =
            order.written.ends.iter().map(end_at).collect::<Result<_, _>>().map_err(error)?;
        let turn = |ty: TypeIndex, row: Row| {
            let object = objects_by_type[usize::from(ty)][row.index()];
            (&intake.section_of(object).name, object)
        };
        reorder(&mut assembly.store.graph, &ends, order, turn).map_err(error)?;
    }
    sections
        .iter()
        .flat_map(|section| section.numbers())
        .try_for_each(|object| assembly.admit(object))?;
    match assembly.store.ownership_fault() {
        Some((Part { ty, row }, fault)) => Err(intake.error_at(
            objects_by_type[usize::from(ty)][row.index()],
            None,
            format!("this object {fault}"),
        )),
        None => Ok(()),
    }
}

/// How many links the file gives at each end. It must keep to one end of a link, or the order of an
/// object's keys would decide that of an end.
fn links_by_end(intake: &Intake, sections: &[&Section]) -> Result<Vec<usize>, LoadError> {
    let (schema, mut counts) = (intake.schema, vec![0; intake.schema.ends.len()]);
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
        return Err(intake.error_at(source, Some(info.name), problem));
    }
    Ok(counts)
}

/// By type: its objects and those of its subtypes, in the order of their rows.
fn objects_by_type(intake: &Intake, sections: &[&Section]) -> Result<Vec<Vec<Number>>, LoadError> {
    let mut objects = vec![Vec::new(); intake.schema.types.len()];
    for section in sections {
        for ty in intake.schema.lineage(section.ty) {
            objects[usize::from(ty)].extend(section.numbers());
        }
    }
    for ((order, objects), ty) in intake.type_orders.iter().zip(&mut objects).zip(0..) {
        if let Some(order) = order {
            let place = format!("{}.{}", part::ORDER, intake.schema.ty(ty).name);
            *objects =
                given_order(intake, ty, order).map_err(|problem| LoadError { place, problem })?;
        }
    }
    Ok(objects)
}

fn given_order(intake: &Intake, ty: TypeIndex, order: &[Reference]) -> Result<Vec<Number>, String> {
    let mut is_listed = vec![false; intake.rows_taken[usize::from(ty)]];
    if order.len() != is_listed.len() {
        return Err(format!(
            "this lists {} objects, but the file has {}",
            order.len(),
            is_listed.len()
        ));
    }
    let listed = order.iter().map(|&reference| {
        let object = intake.resolve(reference)?;
        require_type(intake, object, intake.section_of(object).ty, ty)?;
        let row = intake.section_of(object).row_as_read(ty, object);
        if std::mem::replace(&mut is_listed[row.index()], true) {
            return Err(format!("this lists {} twice", intake.describe(object)));
        }
        Ok(object)
    });
    listed.collect()
}

#[inline]
fn require_type(
    intake: &Intake,
    object: Number,
    ty: TypeIndex,
    expected: TypeIndex,
) -> Result<(), String> {
    if intake.schema.is_a(ty, expected) {
        return Ok(());
    }
    Err(format!(
        "expected a `{}`, found {}",
        intake.schema.ty(expected).name,
        intake.describe(object)
    ))
}

/// Reserves every row, moves the values there, and returns each whole object by its number.
fn place_objects(
    store: &mut AnyStore,
    intake: &Intake,
    objects_by_type: &[Vec<Number>],
) -> Vec<Part> {
    // By type, and by the row that an object's values were read into.
    let mut rows: Vec<Vec<Row>> = Vec::new();
    for (objects, ty) in objects_by_type.iter().zip(0..) {
        let mut moved: Vec<Row> = (0..objects.len()).map(Row::new).collect();
        // Values were read in the order of the objects' numbers.
        if !objects.is_sorted() {
            for (row, &object) in objects.iter().enumerate() {
                moved[intake.section_of(object).row_as_read(ty, object).index()] = Row::new(row);
            }
            store.move_values(ty, &moved);
        }
        rows.push(moved);
    }
    let mut wholes = Vec::with_capacity(intake.object_count() as usize);
    for section in &intake.sections {
        let (ty, first) = (section.ty, section.row_as_read(section.ty, section.first).index());
        wholes.extend(
            rows[usize::from(ty)][first..][..section.count as usize]
                .iter()
                .map(|&row| Part { ty, row }),
        );
    }
    let row = |ty: TypeIndex, object| {
        rows[usize::from(ty)][intake.section_of(object).row_as_read(ty, object).index()]
    };
    for (objects, ty) in objects_by_type.iter().zip(0..) {
        let parents = intake.schema.ty(ty).parents;
        for &object in objects {
            store.graph.append_part(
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
    intake: &'a Intake,
    /// By number.
    wholes: Vec<Part>,
}

impl Assembly<'_> {
    fn row_at(&self, end: EndIndex, object: Number) -> Result<Row, String> {
        let (whole, owner) = (self.wholes[object as usize], self.intake.schema.end(end).owner);
        require_type(self.intake, object, whole.ty, owner)?;
        Ok(self.store.graph.upcast(whole.ty, whole.row, owner))
    }

    fn link_all(&mut self, links: &[(EndIndex, Number, Reference)]) -> Result<(), LoadError> {
        for &(end, source, target) in links {
            if self.link_plain(end, source, target).is_none() {
                let error = |problem| {
                    self.intake.error_at(source, Some(self.intake.schema.end(end).name), problem)
                };
                self.link(end, source, target).map_err(error)?;
            }
        }
        Ok(())
    }

    /// Makes the usual link, with no subtype and no fault, or else does nothing.
    #[inline(always)]
    fn link_plain(&mut self, end: EndIndex, source: Number, target: Reference) -> Option<()> {
        let (info, graph) = (self.intake.schema.end(end), &mut self.store.graph);
        let opposite = self.intake.schema.end(info.opposite);
        let (source, target) =
            (self.wholes[source as usize], *self.wholes.get(self.intake.find(target)? as usize)?);
        let is_exact = source.ty == info.owner && target.ty == opposite.owner;
        let is_new =
            is_exact && graph.connect_if_free([end, info.opposite], source.row, target.row)?;
        is_new.then(|| graph.role_changed(end, source.row, target.row))
    }

    fn link(&mut self, end: EndIndex, source: Number, target: Reference) -> Result<(), String> {
        let (intake, opposite) = (self.intake, self.intake.schema.end(end).opposite);
        let target = intake.resolve(target)?;
        let (source_row, target_row) = (self.row_at(end, source)?, self.row_at(opposite, target)?);
        let graph = &mut self.store.graph;
        if graph.is_linked(end, source_row, target_row) {
            return Err(format!("the link to {} is given twice", intake.describe(target)));
        }
        for (end, row, object) in [(end, source_row, source), (opposite, target_row, target)] {
            if graph.target(end, row).present().is_some() {
                let info = intake.schema.end(end);
                return Err(format!(
                    "`{}` of {} {}",
                    info.name,
                    intake.describe(object),
                    info.bounds.complaint(2)
                ));
            }
        }
        graph.connect(end, source_row, target_row);
        Ok(())
    }

    /// Brings an object to life, unless it breaks a bound or repeats a key.
    fn admit(&mut self, object: Number) -> Result<(), LoadError> {
        let whole = self.wholes[object as usize];
        match self
            .store
            .bring_to_life(whole.ty, whole.row)
            .and_then(|()| self.store.verify_suspects())
        {
            Err(Error::Multiplicity { member, bounds, found, .. }) => Err(self.intake.error_at(
                object,
                Some(member),
                format!("this {}", bounds.complaint(found)),
            )),
            other => other.map_err(|error| self.intake.error_at(object, None, error.to_string())),
        }
    }
}
