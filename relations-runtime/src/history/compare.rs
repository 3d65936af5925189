//! The changes between two values of a model, in which the same object has the same id.
//!
//! A model that has been read afresh from a database has no journal that leads to it. Its feed is
//! worked out by comparing it with the value that it replaces.

use hashbrown::HashMap;

use super::Change;
use super::feed::{linked, moved, unlinked};
use crate::schema::{AttributeIx, EndIx, TypeIx};
use crate::storage::{Graph, Row, TypedRow};

/// Whether an attribute has the same value in a row of the old model and in a row of the new.
type IsEqual<'a> = &'a dyn Fn(AttributeIx, [Row; 2]) -> bool;

/// The changes that lead from `old` to `new`, in an order in which they could have been made.
pub(crate) fn changes_between(old: &Graph, new: &Graph, is_equal: IsEqual<'_>) -> Vec<Change> {
    let mut feed = Vec::new();
    Comparison { old, new, feed: &mut feed }.list_changes(is_equal);
    feed
}

struct Comparison<'a> {
    old: &'a Graph,
    new: &'a Graph,
    feed: &'a mut Vec<Change>,
}

/// The row in `to` of the object that has this row in `from`.
fn same_object([from, to]: [&Graph; 2], ty: TypeIx, row: Row) -> Option<Row> {
    to.row_in(ty, from.object_id(ty, row).raw)
}

/// The links that `from` has and `to` lacks, each once.
fn missing_links([from, to]: [&Graph; 2]) -> impl Iterator<Item = (EndIx, Row, Row)> {
    let schema = from.schema();
    let declared = (0..schema.ends.len() as EndIx).filter(|&end| schema.is_declared(end));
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
    fn list_changes(mut self, is_equal: IsEqual<'_>) {
        let (old, new, schema) = (self.old, self.new, self.new.schema());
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
        let mut appended: HashMap<(EndIx, Row), Vec<Row>> = HashMap::new();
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
                self.list_moves(end, source, appended.get(&(end, source)).map_or(&[], |it| it));
            }
        }
    }

    /// Lists the moves that put an end in its order, once the links `appended` have been made.
    fn list_moves(&mut self, end: EndIx, source: Row, appended: &[Row]) {
        let (old, new, link) = (self.old, self.new, self.new.schema().link(end));
        let before = same_object([new, old], link.near.owner, source)
            .into_iter()
            .flat_map(|it| old.targets(end, it));
        let kept = before.filter_map(|it| same_object([old, new], link.far.owner, it));
        let expected =
            kept.filter(|&it| new.is_linked(link, source, it)).chain(appended.iter().copied());
        let in_place = expected
            .zip(new.targets(end, source))
            .take_while(|(expected, target)| expected == target)
            .count();
        let others = new.targets(end, source).enumerate().skip(in_place);
        self.feed.extend(others.map(|(index, target)| moved(new, end, source, target, index)));
    }
}
