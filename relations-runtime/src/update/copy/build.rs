//! Making the copies of a plan: their rows, their values and their links, and then activating them.

use hashbrown::HashSet;

use super::copies::Copies;
use super::counterparts::Counterpart;
use super::plan::{CopyPlan, Planned, Target};
use super::selection::Selection;
use crate::error::Error;
use crate::journal::Fact;
use crate::schema::matching::Matcher;
use crate::schema::{AttributeIx, EndIx, Link, Plan};
use crate::storage::{CopyColumns, RawId, Row, TypedRow};
use crate::update::{AnyUpdater, Updater};

/// By position in the selection, the id of the copy, unless its type is retired here.
type Made = [Option<RawId>];

/// Rows of originals, each with that of its copy.
type Pairs = Vec<(Row, Row)>;

fn own_row(id: RawId) -> TypedRow {
    TypedRow { ty: id.tag.type_index(), row: id.row() }
}

impl<C: CopyColumns> Updater<C> {
    /// Makes the copies. `other` is the model that they come from, unless that is this one.
    pub(crate) fn build(
        &mut self,
        plan: CopyPlan,
        other: Option<&AnyUpdater>,
    ) -> Result<Copies, Error> {
        if let Some(other) = other.filter(|_| plan.selection.is_all) {
            AnyUpdater::line_up_rows(self, &plan, other.graph());
        }
        let made = AnyUpdater::create_copies(self, &plan);
        if self.schema().keys.iter().any(|key| key.is_unique) {
            made.iter()
                .flatten()
                .for_each(|&id| self.journal.add_given(Fact::Duplicated(own_row(id))));
        }
        let mut unnumbered = HashSet::new();
        let mut by_type = vec![Vec::new(); plan.counterparts.len()];
        for (&original, copy) in plan.selection.objects.iter().zip(&made) {
            by_type[usize::from(original.ty)].extend(copy.map(|copy| (original, own_row(copy))));
        }
        for (counterpart, objects) in plan.counterparts.iter().zip(&by_type) {
            for &(ours, theirs) in counterpart.iter().flat_map(|it| &it.attributes) {
                let info = self.schema().attribute(ours);
                let is_renumbered = info.is_serial
                    && !(plan.selection.is_all
                        && self.graph().table(info.owner).live_rows().len() == 0);
                let theirs = theirs.filter(|_| !is_renumbered);
                let (rows, without_value) =
                    AnyUpdater::rows_to_copy(self, other, (ours, theirs), objects)?;
                let column = self
                    .data
                    .columns_mut()
                    .copy_column(info.column)
                    .expect("every attribute has a column");
                match other.zip(theirs) {
                    Some((other, theirs)) => column.copy_from(other.data.column(theirs), &rows),
                    None => column.copy_within(&rows),
                }
                if info.is_serial {
                    AnyUpdater::pass_serials_of(self, ours, rows.iter().map(|&(_, copy)| copy));
                    unnumbered.extend(without_value.into_iter().map(|row| (ours, row)));
                } else {
                    AnyUpdater::start_without_value(self, ours, &without_value);
                }
            }
        }
        if let Some(other) = other.filter(|_| plan.selection.is_all) {
            AnyUpdater::continue_serials(self, other);
        }
        // New numbers are given last, so that none is a number that another copy keeps.
        AnyUpdater::number_copies(self, &made, &unnumbered)?;
        AnyUpdater::finish_copies(self, &plan, &made)?;
        let Selection { objects, positions, .. } = plan.selection;
        let source = other.map_or(self.graph(), |other| other.graph());
        let originals = objects.iter().map(|object| source.table(object.ty).id_at(object.row));
        let moved =
            originals.clone().zip(0..).filter(|&(id, at)| own_row(id) != objects[at as usize]);
        Ok(Copies {
            schemas: [source.schema(), self.schema()],
            positions,
            moved: moved.collect(),
            pairs: originals.zip(made).collect(),
        })
    }
}

impl AnyUpdater {
    fn create_copies(&mut self, plan: &CopyPlan) -> Vec<Option<RawId>> {
        let (schema, savepoint) = (self.schema(), self.journal.savepoint());
        let types = plan.selection.objects.iter().map(|&object| plan.counterpart(object));
        types
            .map(|counterpart| {
                Some(self.create(Plan::of(schema, counterpart?.ty), Some(savepoint)))
            })
            .collect()
    }

    /// For one attribute, this pairs the row of each original with that of its copy. The second
    /// list has the copies that get no value from their originals, and so need a default.
    fn rows_to_copy(
        &self,
        other: Option<&Self>,
        (ours, theirs): (AttributeIx, Option<AttributeIx>),
        objects: &[(TypedRow, TypedRow)],
    ) -> Result<(Pairs, Vec<Row>), Error> {
        let (info, source) = (self.schema().attribute(ours), other.unwrap_or(self));
        let their_info = theirs.map(|theirs| source.schema().attribute(theirs));
        let mut rows = Vec::with_capacity(objects.len());
        let mut without_value = Vec::new();
        for &(original, copy) in objects {
            let to = self.graph().upcast(copy.ty, copy.row, info.owner);
            let Some((theirs, their_info)) = theirs.zip(their_info) else {
                without_value.push(to);
                continue;
            };
            let from = source.graph().upcast(original.ty, original.row, their_info.owner);
            match (their_info.bounds != info.bounds).then(|| source.data.column(theirs).count(from))
            {
                Some(0) if info.bounds.lower() > 0 => without_value.push(to),
                Some(found @ 2..) if info.bounds.is_to_one() => {
                    let (object, member) = (source.subject(original.ty, original.row), info.name);
                    return Err(Error::Multiplicity { object, member, bounds: info.bounds, found });
                }
                _ => rows.push((from, to)),
            }
        }
        Ok((rows, without_value))
    }

    fn start_without_value(&mut self, attribute: AttributeIx, rows: &[Row]) {
        for &row in rows {
            if !self.data.put_initial(attribute, row) {
                self.constraints.add_missing_field(self.data.graph(), attribute, row);
            }
        }
    }

    fn number_copies(
        &mut self,
        made: &Made,
        unnumbered: &HashSet<(AttributeIx, Row)>,
    ) -> Result<(), Error> {
        let schema = self.schema();
        for TypedRow { ty, row } in made.iter().flatten().copied().map(own_row) {
            for &serial in schema.ty(ty).serials {
                let row = self.graph().upcast(ty, row, schema.attribute(serial).owner);
                if unnumbered.contains(&(serial, row)) {
                    self.number(serial, row, None)?;
                }
            }
        }
        Ok(())
    }

    /// If the copies keep their serials, the numbers of the source's removed objects must stay
    /// unused too.
    fn continue_serials(&mut self, other: &Self) {
        let types =
            other.schema().type_indexes().filter(|&ty| !other.schema().ty(ty).serials.is_empty());
        // A type that does not match has no objects, or planning would have failed. So it is
        // skipped.
        let matcher = Matcher::new(self.schema());
        let counterparts: Vec<_> =
            types.filter_map(|ty| Counterpart::of(self, &matcher, other, ty).ok()?).collect();
        for &(ours, theirs) in counterparts.iter().flat_map(|it| &it.attributes) {
            let info = self.schema().attribute(ours);
            if info.is_serial && self.graph().table(info.owner).live_rows().len() == 0 {
                self.pass_serial(ours, theirs.map_or(0, |theirs| other.last_serial(theirs)));
            }
        }
    }

    fn finish_copies(&mut self, plan: &CopyPlan, made: &Made) -> Result<(), Error> {
        for &planned in &plan.links {
            let (link, source, target) = self.resolve(planned, made);
            // The source may allow more partners or owners than this model does.
            self.require_vacancy(link.end, source, target)?;
            self.link(link.end, source, target)?;
        }
        let mut order = Vec::new();
        for list in plan.orders.chunk_by(|a, b| (a.end, a.source) == (b.end, b.source)) {
            let (link, source, _) = self.resolve(list[0], made);
            order.clear();
            order.extend(list.iter().map(|&planned| self.resolve(planned, made).2));
            self.arrange(link.end, source, &order)?;
        }
        for &id in made.iter().flatten() {
            if !self.constraints.is_incomplete(id) {
                self.activate(Plan::of(self.schema(), own_row(id).ty), id.row(), false)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn resolve(&self, Planned { end, source, target }: Planned, made: &Made) -> (Link, Row, Row) {
        let link = self.schema().link(end);
        let row_at = |position: u32, end: EndIx| {
            let copy = own_row(made[position as usize].expect("a planned link joins two copies"));
            self.graph().upcast(copy.ty, copy.row, self.schema().end(end).owner)
        };
        let target = match target {
            Target::Copy(position) => row_at(position, link.near.opposite),
            Target::Kept(row) => row,
        };
        (link, row_at(source, end), target)
    }
}
