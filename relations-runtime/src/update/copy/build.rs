//! Making the copies of a blueprint, inside a scope: rows, values, links, and then life.

use hashbrown::HashSet;

use super::blueprint::{Blueprint, Planned, Target};
use super::copies::Copies;
use super::counterparts::Counterpart;
use super::selection::Selection;
use crate::error::Error;
use crate::journal::Fact;
use crate::schema::matching::Matcher;
use crate::schema::{AttributeIndex, EndIndex, Link, Plan};
use crate::storage::{CopyColumns, RawId, Row, TypedRow};
use crate::transaction::{AnyStore, Store};

/// By position in the selection: the copy, unless its type is retired here.
type Made = [Option<RawId>];

/// Rows of originals, each with that of its copy.
type Pairs = Vec<(Row, Row)>;

fn part(id: RawId) -> TypedRow {
    TypedRow { ty: id.tag.type_index(), row: id.row() }
}

impl<C: CopyColumns> Store<C> {
    /// `other` is the model that the blueprint was made from, unless that is this one.
    pub(crate) fn build(
        &mut self,
        blueprint: Blueprint,
        other: Option<&AnyStore>,
    ) -> Result<Copies, Error> {
        if let Some(other) = other.filter(|_| blueprint.selection.is_all) {
            AnyStore::line_up_rows(self, &blueprint, &other.graph);
        }
        let made = AnyStore::create_copies(self, &blueprint);
        if self.graph.schema.keys.iter().any(|key| key.is_unique) {
            made.iter()
                .flatten()
                .for_each(|&id| AnyStore::note_given(self, Fact::Duplicated(part(id))));
        }
        let mut unnumbered = HashSet::new();
        let mut by_type = vec![Vec::new(); blueprint.counterparts.len()];
        for (&original, copy) in blueprint.selection.objects.iter().zip(&made) {
            by_type[usize::from(original.ty)].extend(copy.map(|copy| (original, part(copy))));
        }
        for (counterpart, objects) in blueprint.counterparts.iter().zip(&by_type) {
            for &(ours, theirs) in counterpart.iter().flat_map(|it| &it.attributes) {
                let info = self.graph.schema.attribute(ours);
                let is_renumbered = info.is_serial
                    && !(blueprint.selection.is_all
                        && self.graph.table(info.owner).live_rows().len() == 0);
                let theirs = theirs.filter(|_| !is_renumbered);
                let (rows, without_value) =
                    AnyStore::rows_to_copy(self, other, (ours, theirs), objects)?;
                let column =
                    self.columns.copy_column(info.column).expect("every attribute has a column");
                match other.zip(theirs) {
                    Some((other, theirs)) => column.copy_from(other.column(theirs), &rows),
                    None => column.copy_within(&rows),
                }
                if info.is_serial {
                    AnyStore::pass_serials_of(self, ours, rows.iter().map(|&(_, copy)| copy));
                    unnumbered.extend(without_value.into_iter().map(|row| (ours, row)));
                } else {
                    AnyStore::start_without_value(self, ours, &without_value);
                }
            }
        }
        if let Some(other) = other.filter(|_| blueprint.selection.is_all) {
            AnyStore::continue_serials(self, other);
        }
        // Last, so that no new number is one that another copy keeps.
        AnyStore::number_copies(self, &made, &unnumbered)?;
        AnyStore::finish_copies(self, &blueprint, &made)?;
        let Selection { objects, positions, .. } = blueprint.selection;
        let source = other.map_or(&self.graph, |other| &other.graph);
        let originals = objects.iter().map(|object| source.table(object.ty).id_at(object.row));
        let moved = originals.clone().zip(0..).filter(|&(id, at)| part(id) != objects[at as usize]);
        Ok(Copies {
            schemas: [source.schema, self.graph.schema],
            positions,
            moved: moved.collect(),
            pairs: originals.zip(made).collect(),
        })
    }
}

impl AnyStore {
    fn create_copies(&mut self, blueprint: &Blueprint) -> Vec<Option<RawId>> {
        let (schema, mark) = (self.graph.schema, self.mark());
        let types = blueprint.selection.objects.iter().map(|&object| blueprint.counterpart(object));
        types
            .map(|counterpart| Some(self.create(Plan::of(schema, counterpart?.ty), Some(mark))))
            .collect()
    }

    /// For one attribute, the row of each original with that of its copy; and apart from those, the
    /// copies that get no value for a required one, or all of them if the source lacks it.
    fn rows_to_copy(
        &self,
        other: Option<&Self>,
        (ours, theirs): (AttributeIndex, Option<AttributeIndex>),
        objects: &[(TypedRow, TypedRow)],
    ) -> Result<(Pairs, Vec<Row>), Error> {
        let (info, source) = (self.graph.schema.attribute(ours), other.unwrap_or(self));
        let their_info = theirs.map(|theirs| source.graph.schema.attribute(theirs));
        let mut rows = Vec::with_capacity(objects.len());
        let mut without_value = Vec::new();
        for &(original, copy) in objects {
            let to = self.graph.upcast(copy.ty, copy.row, info.owner);
            let Some((theirs, their_info)) = theirs.zip(their_info) else {
                without_value.push(to);
                continue;
            };
            let from = source.graph.upcast(original.ty, original.row, their_info.owner);
            match (their_info.bounds != info.bounds).then(|| source.column(theirs).count(from)) {
                Some(0) if info.bounds.lower() > 0 => without_value.push(to),
                Some(found @ 2..) if info.bounds.is_to_one() => {
                    let object = source.subject(original.ty, original.row);
                    return Err(Error::Multiplicity {
                        object,
                        member: info.name,
                        bounds: info.bounds,
                        found,
                    });
                }
                _ => rows.push((from, to)),
            }
        }
        Ok((rows, without_value))
    }

    fn start_without_value(&mut self, attribute: AttributeIndex, rows: &[Row]) {
        for &row in rows {
            if !self.put_initial(attribute, row) {
                self.leave_unset(attribute, row);
            }
        }
    }

    fn number_copies(
        &mut self,
        made: &Made,
        unnumbered: &HashSet<(AttributeIndex, Row)>,
    ) -> Result<(), Error> {
        let schema = self.graph.schema;
        for TypedRow { ty, row } in made.iter().flatten().copied().map(part) {
            for &serial in schema.ty(ty).serials {
                let row = self.graph.upcast(ty, row, schema.attribute(serial).owner);
                if unnumbered.contains(&(serial, row)) {
                    self.number(serial, row, None)?;
                }
            }
        }
        Ok(())
    }

    /// Where the copies keep their numbers, those of the source's removed objects stay unused too.
    fn continue_serials(&mut self, other: &Self) {
        let types = other
            .graph
            .schema
            .type_indexes()
            .filter(|&ty| !other.graph.schema.ty(ty).serials.is_empty());
        // A type that does not match, and has no objects, refuses nothing.
        let matcher = Matcher::new(self.graph.schema);
        let counterparts: Vec<_> =
            types.filter_map(|ty| Counterpart::of(self, &matcher, other, ty).ok()?).collect();
        for &(ours, theirs) in counterparts.iter().flat_map(|it| &it.attributes) {
            let info = self.graph.schema.attribute(ours);
            if info.is_serial && self.graph.table(info.owner).live_rows().len() == 0 {
                self.pass_serial(ours, theirs.map_or(0, |theirs| other.last_serial(theirs)));
            }
        }
    }

    fn finish_copies(&mut self, blueprint: &Blueprint, made: &Made) -> Result<(), Error> {
        for &planned in &blueprint.links {
            let (link, source, target) = self.resolve(planned, made);
            // The source may allow more partners or owners than this model does.
            self.require_vacancy(link.end, source, target)?;
            self.link(link.end, source, target)?;
        }
        let mut order = Vec::new();
        for list in blueprint.orders.chunk_by(|a, b| (a.end, a.source) == (b.end, b.source)) {
            let (link, source, _) = self.resolve(list[0], made);
            order.clear();
            order.extend(list.iter().map(|&planned| self.resolve(planned, made).2));
            self.arrange(link.end, source, &order)?;
        }
        for &id in made.iter().flatten() {
            if !self.is_unfinished(id) {
                self.activate(Plan::of(self.graph.schema, part(id).ty), id.row(), false)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn resolve(&self, Planned { end, source, target }: Planned, made: &Made) -> (Link, Row, Row) {
        let link = self.graph.schema.link(end);
        let row_at = |position: u32, end: EndIndex| {
            let copy = part(made[position as usize].expect("a planned link joins two copies"));
            self.graph.upcast(copy.ty, copy.row, self.graph.schema.end(end).owner)
        };
        let target = match target {
            Target::Copy(position) => row_at(position, link.near.opposite),
            Target::Kept(row) => row,
        };
        (link, row_at(source, end), target)
    }
}
