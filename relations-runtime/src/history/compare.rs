//! A model that was read afresh takes the place of an older value of it, as if that had been updated.

use std::ops::Range;

use hashbrown::HashMap;

use super::change::Change;
use super::feed::{linked, moved, unlinked};
use crate::schema::{AttributeIndex, EndIndex, TypeIndex};
use crate::storage::{Graph, ObjectId, RawId, Row, TypedRow};
use crate::transaction::{AnyStore, column_mut};

/// Whether an attribute has the same value in a row of the old model and in one of the new.
pub(crate) type IsEqual<'a> = &'a dyn Fn(AttributeIndex, [Row; 2]) -> bool;

impl AnyStore {
    /// Takes over the feed, and the ids and transient values of the objects for which `former` gives
    /// the row that they have in `old`.
    pub(crate) fn succeed(
        &mut self,
        old: &mut Self,
        former: &mut dyn FnMut(TypedRow) -> Option<Row>,
    ) {
        let schema = self.graph.schema;
        let survivors = self.graph.objects().filter_map(|object| {
            let was = TypedRow { ty: object.ty, row: former(object)? };
            let was_there =
                old.graph.table(was.ty).is_live(was.row) && old.graph.whole(was.ty, was.row) == was;
            was_there.then_some((object, was.row))
        });
        for (TypedRow { ty, row }, was) in survivors.collect::<Vec<_>>() {
            self.graph.table_mut(ty).adopt_id(row, old.graph.table(ty).id_at(was));
            for attribute in schema.all_attributes(ty) {
                let info = schema.attribute(attribute);
                if info.is_transient {
                    let ours = self.graph.upcast(ty, row, info.owner);
                    let theirs = old.graph.upcast(ty, was, info.owner);
                    let other = column_mut(&mut old.columns, schema, attribute);
                    column_mut(&mut self.columns, schema, attribute).swap_cell(ours, other, theirs);
                }
            }
        }
        self.feed = old.feed.take();
        self.note_observers();
    }

    /// The changes that lead from `old`, whose ids this has taken over, to this. None without a feed.
    pub(crate) fn changes_since(&self, old: &Self, is_equal: IsEqual<'_>) -> Vec<Change> {
        let mut feed = Vec::new();
        if self.feed.is_some() {
            Comparison { old: &old.graph, new: &self.graph, feed: &mut feed }.tell(is_equal);
        }
        feed
    }

    pub(crate) fn extend_feed(&mut self, changes: Vec<Change>) {
        if let Some(feed) = &mut self.feed {
            feed.extend(changes);
        }
    }

    /// How many changes wait in the feed.
    pub(crate) fn feed_length(&self) -> usize {
        self.feed.as_ref().map_or(0, Vec::len)
    }

    /// Keeps only the changes before `told.end`, and replaces `ids` in those from `told.start` on.
    pub(crate) fn rewrite_feed(&mut self, told: Range<usize>, ids: &HashMap<RawId, RawId>) {
        let Some(feed) = &mut self.feed else { return };
        feed.truncate(told.end);
        let rename = |id: &mut ObjectId| id.raw = ids.get(&id.raw).copied().unwrap_or(id.raw);
        for change in &mut feed[told.start..] {
            match change {
                Change::Created { object }
                | Change::Removed { object }
                | Change::Set { object, .. } => rename(object),
                Change::Linked { object, target, .. }
                | Change::Unlinked { object, target, .. }
                | Change::Moved { object, target, .. } => {
                    [object, target].into_iter().for_each(rename)
                }
            }
        }
    }
}

/// Tells how two values of a model differ, in which the same object has the same id.
struct Comparison<'a> {
    old: &'a Graph,
    new: &'a Graph,
    feed: &'a mut Vec<Change>,
}

/// The row in `to` of the object that has this row in `from`.
fn same_object([from, to]: [&Graph; 2], ty: TypeIndex, row: Row) -> Option<Row> {
    to.row_in(ty, from.object_id(ty, row).raw)
}

/// The links that `from` has and `to` lacks, each once.
fn missing_links([from, to]: [&Graph; 2]) -> impl Iterator<Item = (EndIndex, Row, Row)> {
    let schema = from.schema;
    let declared = (0..schema.ends.len() as EndIndex).filter(|&end| schema.is_declared(end));
    declared.flat_map(move |end| {
        let link = schema.link(end);
        from.table(link.near.owner).live_rows().flat_map(move |source| {
            let there = same_object([from, to], link.near.owner, source);
            let is_missing = move |&target: &Row| {
                let rows = there.zip(same_object([from, to], link.far.owner, target));
                (link.near.opposite != end || source <= target)
                    && !rows.is_some_and(|(source, target)| to.is_linked(link, source, target))
            };
            from.targets(end, source).filter(is_missing).map(move |target| (end, source, target))
        })
    })
}

impl Comparison<'_> {
    fn tell(mut self, is_equal: IsEqual<'_>) {
        let (old, new, schema) = (self.old, self.new, self.new.schema);
        self.feed.extend(
            missing_links([old, new])
                .map(|(end, source, target)| unlinked(old, end, source, target)),
        );
        let gone = old.objects().filter(|it| same_object([old, new], it.ty, it.row).is_none());
        self.feed.extend(gone.map(|it| Change::Removed { object: old.object_id(it.ty, it.row) }));
        for TypedRow { ty, row } in new.objects() {
            let object = new.object_id(ty, row);
            let Some(was) = same_object([new, old], ty, row) else {
                self.feed.push(Change::Created { object });
                continue;
            };
            for attribute in
                schema.all_attributes(ty).filter(|&it| !schema.attribute(it).is_transient)
            {
                let info = schema.attribute(attribute);
                if !is_equal(
                    attribute,
                    [old.upcast(ty, was, info.owner), new.upcast(ty, row, info.owner)],
                ) {
                    self.feed.push(Change::Set { object, member: info.name });
                }
            }
        }
        // A new link is last at both its ends.
        let mut appended: HashMap<(EndIndex, Row), Vec<Row>> = HashMap::new();
        for link @ (end, source, target) in missing_links([new, old]) {
            self.feed.push(linked(new, end, source, target));
            let reversed =
                Some((schema.end(end).opposite, target, source)).filter(|&it| it != link);
            for (end, source, target) in [link].into_iter().chain(reversed) {
                appended.entry((end, source)).or_default().push(target);
            }
        }
        for (info, end) in schema.ends.iter().zip(0..).filter(|it| !it.0.bounds.is_to_one()) {
            for source in new.table(info.owner).live_rows() {
                self.tell_order(end, source, appended.get(&(end, source)).map_or(&[], |it| it));
            }
        }
    }

    fn tell_order(&mut self, end: EndIndex, source: Row, appended: &[Row]) {
        let (old, new, link) = (self.old, self.new, self.new.schema.link(end));
        let before = same_object([new, old], link.near.owner, source)
            .into_iter()
            .flat_map(|it| old.targets(end, it));
        let kept = before.filter_map(|it| same_object([old, new], link.far.owner, it));
        let told =
            kept.filter(|&it| new.is_linked(link, source, it)).chain(appended.iter().copied());
        let in_place =
            told.zip(new.targets(end, source)).take_while(|(told, target)| told == target).count();
        let others = new.targets(end, source).enumerate().skip(in_place);
        self.feed.extend(others.map(|(index, target)| moved(new, end, source, target, index)));
    }
}
