//! Adding, removing and moving targets.

use super::{Head, Lists};
use crate::storage::adjacency::btree::ListKey;
use crate::storage::adjacency::pool::Pool;
use crate::storage::adjacency::short_list::ShortList;
use crate::storage::table::Row;

impl Lists {
    /// Appends a target that is not in the list. The caller fills the other lanes.
    #[inline]
    pub(in crate::storage) fn push(&mut self, source: Row, target: Row) {
        self.push_slowly(source, &[target]);
    }

    /// Appends a target that is not in the list, with a row for every lane.
    #[inline(always)]
    pub(in crate::storage) fn push_lanes<const N: usize>(&mut self, source: Row, rows: [Row; N]) {
        let heads = self.heads.as_chunks_mut::<N>().0.get_mut(source.index());
        let Some(heads) = heads else { return self.push_slowly(source, &rows) };
        for (head, row) in heads.iter_mut().zip(rows) {
            // All lanes have the same room, so if one is full, the first is, and nothing is written
            // yet.
            let Head::Short(list) = head else { return self.push_slowly(source, &rows) };
            if !list.try_push(row, &mut self.pool) {
                return self.push_slowly(source, &rows);
            }
        }
    }

    #[inline(never)]
    fn push_slowly(&mut self, source: Row, rows: &[Row]) {
        let slot = |lane: usize| rows.get(lane).copied().unwrap_or(Row::NONE);
        match self.make_room(source) {
            Some(list) => {
                let long = self.long_mut();
                long.insert(list, long.back(list), slot);
            }
            None => self.each_short(source, |lane, list, pool| list.push(slot(lane), pool)),
        }
    }

    /// Puts a target before `next`, or at the back if that is none. The caller fills the other
    /// lanes.
    pub(in crate::storage) fn insert_before(&mut self, source: Row, next: Row, target: Row) {
        const IS_THERE: &str = "a link returns to where it was taken from";
        if next == Row::NONE {
            return self.push(source, target);
        }
        if let Some(list) = self.make_room(source) {
            let long = self.long_mut();
            return long.insert(list, long.find(source, next).expect(IS_THERE), |_| target);
        }
        let position = self.index_of(source, next).expect(IS_THERE);
        self.each_short(source, |_, list, pool| {
            list.push(target, pool);
            list.slots_mut(pool)[position..].rotate_right(1);
        });
    }

    #[inline]
    pub(super) fn heads_of(heads: &mut [Head], lanes: usize, source: Row) -> &mut [Head] {
        &mut heads[source.index() * lanes..][..lanes]
    }

    #[inline(always)]
    pub(super) fn each_short(
        &mut self,
        source: Row,
        mut update: impl FnMut(usize, &mut ShortList, &mut Pool),
    ) {
        for (lane, head) in
            Self::heads_of(&mut self.heads, self.lanes, source).iter_mut().enumerate()
        {
            if let Head::Short(list) = head {
                update(lane, list, &mut self.pool);
            }
        }
    }

    /// Removes a target. Returns `None` if it was not there, and otherwise the target that followed
    /// it, or [`Row::NONE`].
    pub(in crate::storage) fn remove(&mut self, source: Row, target: Row) -> Option<Row> {
        self.remove_from_lanes(self.lanes, source, target)
    }

    /// Does the same where the compiler knows that there are `N` lanes, and so needs no loop.
    #[inline]
    pub(in crate::storage) fn remove_lanes<const N: usize>(
        &mut self,
        source: Row,
        target: Row,
    ) -> Option<Row> {
        self.remove_from_lanes(N, source, target)
    }

    #[inline(always)]
    fn remove_from_lanes(&mut self, lanes: usize, source: Row, target: Row) -> Option<Row> {
        let heads = self.heads.get_mut(source.index() * lanes..(source.index() + 1) * lanes)?;
        match &heads[0] {
            Head::Short(list) => {
                let position = list.position(target, &self.pool)?;
                let next = list.slots(&self.pool).get(position + 1).copied();
                for head in heads {
                    if let Head::Short(list) = head {
                        list.remove(position, &mut self.pool);
                    }
                }
                Some(next.unwrap_or(Row::NONE))
            }
            &Head::Long(list) => self.remove_from_long(list, source, target),
        }
    }

    #[inline(never)]
    fn remove_from_long(&mut self, list: ListKey, source: Row, target: Row) -> Option<Row> {
        let long = self.long_mut();
        let next = long.remove(list, long.find(source, target)?);
        self.shorten_if_due(source, list);
        Some(next)
    }

    #[inline]
    pub(in crate::storage) fn last(&self, source: Row) -> Option<Row> {
        match self.head(source, 0) {
            Head::Short(list) => list.slots(&self.pool).last().copied(),
            &Head::Long(list) => Some(self.long().get(self.long().last(list), 0)),
        }
    }

    /// Writes the row that stands beside `target` in another lane, if `target` is there.
    pub(in crate::storage) fn set_beside(
        &mut self,
        source: Row,
        target: Row,
        lane: usize,
        row: Row,
    ) {
        match self.head(source, 0) {
            Head::Short(list) => {
                if let Some(position) = list.position(target, &self.pool)
                    && let Head::Short(list) = &mut self.heads[source.index() * self.lanes + lane]
                {
                    list.slots_mut(&mut self.pool)[position] = row;
                }
            }
            Head::Long(_) => {
                if let Some(place) = self.long().find(source, target) {
                    self.long_mut().set(place, lane, row);
                }
            }
        }
    }

    /// Moves the target at one index to another, shifting those in between.
    pub(in crate::storage) fn shift(&mut self, source: Row, from: usize, to: usize) {
        match self.head(source, 0) {
            Head::Short(_) if from < to => self
                .each_short(source, |_, list, pool| list.slots_mut(pool)[from..=to].rotate_left(1)),
            Head::Short(_) => self.each_short(source, |_, list, pool| {
                list.slots_mut(pool)[to..=from].rotate_right(1)
            }),
            &Head::Long(list) => {
                let (lanes, long) = (self.lanes, self.long_mut());
                let place = long.place_at(list, from);
                let entry: Vec<Row> = (0..lanes).map(|lane| long.get(place, lane)).collect();
                long.remove(list, place);
                long.insert(list, long.place_at(list, to), |lane| entry[lane]);
            }
        }
    }
}
