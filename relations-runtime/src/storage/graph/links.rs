//! Making, breaking and reordering links.

use super::Graph;
use crate::schema::{EndIx, Link};
use crate::storage::table::Row;

/// What came after a link at the source's end and at the target's. Either may be none.
pub(crate) type Successors = [Row; 2];

impl Graph {
    /// Adds a link whose to-one ends are free, at the back of each list.
    #[inline(always)]
    pub(crate) fn connect(&mut self, link: Link, source: Row, target: Row) {
        self.push_half(link, source, target);
        if (link.near.opposite, target) != (link.end, source) {
            self.push_half(link.reversed(), target, source);
        }
        self.role_changed(link, source, target);
    }

    #[inline(always)]
    fn push_half(&mut self, link: Link, source: Row, target: Row) {
        if link.near.bounds.is_to_one() {
            self.set_forward(link.end, source, target);
        } else if link.near.far_roles.is_empty() {
            self.end_mut(link.end).lists.push_lanes(source, [target]);
        } else {
            self.end_mut(link.end).lists.push(source, target);
        }
    }

    /// Adds a link before the targets that are to follow it, as when a rollback puts it back.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn reconnect(&mut self, link: Link, source: Row, target: Row, next: Successors) {
        self.insert_half(link, source, target, next[0]);
        if (link.near.opposite, target) != (link.end, source) {
            self.insert_half(link.reversed(), target, source, next[1]);
        }
        self.role_changed(link, source, target);
    }

    #[inline(always)]
    fn insert_half(&mut self, link: Link, source: Row, target: Row, next: Row) {
        if link.near.bounds.is_to_one() {
            self.set_forward(link.end, source, target);
        } else {
            self.end_mut(link.end).lists.insert_before(source, next, target);
        }
    }

    /// Writes the to-one half of a many-to-one link. [`insert_inverse`](Self::insert_inverse)
    /// writes the other later, when the object has all the roles that the shortcut lanes of that
    /// half need.
    #[inline(always)]
    pub(crate) fn set_forward(&mut self, end: EndIx, source: Row, target: Row) {
        source.put_in(&mut self.end_mut(end).column, target, || Row::NONE);
    }

    /// Writes the to-many half of a link whose forward half has been set.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn insert_inverse(&mut self, link: Link, source: Row, target: Row) {
        let inverse = link.near.opposite;
        match *link.far.far_roles {
            [] => self.end_mut(inverse).lists.push_lanes(target, [source]),
            [role] => {
                let rows = [source, self.target(role, source)];
                self.end_mut(inverse).lists.push_lanes(target, rows);
            }
            _ => self.insert_inverse_lanes(inverse, target, source),
        }
    }

    fn insert_inverse_lanes(&mut self, inverse: EndIx, player: Row, instance: Row) {
        self.end_mut(inverse).lists.push(player, instance);
        for &role in self.schema.end(inverse).far_roles {
            self.set_far(inverse, player, instance, role, self.target(role, instance));
        }
    }

    #[inline(always)]
    fn role_changed(&mut self, link: Link, source: Row, target: Row) {
        if !link.near.far_roles.is_empty() {
            self.refresh_shortcuts(link.end, source, target);
        } else if !link.far.far_roles.is_empty() {
            self.refresh_shortcuts(link.near.opposite, target, source);
        }
    }

    /// Copies a role's new player into the shortcut lanes of the instance's other players, and
    /// those players into its own. While a role is unset the lanes are out of date, but then no
    /// view can be made.
    fn refresh_shortcuts(&mut self, inverse: EndIx, player: Row, instance: Row) {
        let info = self.schema.end(inverse);
        for &far_role in info.far_roles {
            if let Some(far_player) = self.target(far_role, instance).present() {
                let far_inverse = self.schema.end(far_role).opposite;
                self.set_far(inverse, player, instance, far_role, far_player);
                self.set_far(far_inverse, far_player, instance, info.opposite, player);
            }
        }
    }

    #[inline]
    fn set_far(&mut self, inverse: EndIx, player: Row, instance: Row, role: EndIx, far: Row) {
        let info = self.schema.end(inverse);
        if !info.bounds.is_to_one()
            && let Some(lane) = info.far_roles.iter().position(|&far_role| far_role == role)
        {
            self.end_mut(inverse).lists.set_beside(player, instance, lane + 1, far);
        }
    }

    /// Removes a link, and returns where it was. `None` if there is no such link.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn disconnect(
        &mut self,
        link: Link,
        source: Row,
        target: Row,
    ) -> Option<Successors> {
        let near = self.remove_half(link, source, target)?;
        // A symmetric link to oneself has no second half, nor has one whose inverse is not inserted
        // yet.
        Some([near, self.remove_half(link.reversed(), target, source).unwrap_or(near)])
    }

    #[inline(always)]
    fn remove_half(&mut self, link: Link, source: Row, target: Row) -> Option<Row> {
        let end = self.end_mut(link.end);
        if !link.near.bounds.is_to_one() {
            return match link.near.far_roles.len() {
                0 => end.lists.remove_lanes::<1>(source, target),
                1 => end.lists.remove_lanes::<2>(source, target),
                _ => end.lists.remove(source, target),
            };
        }
        *end.column.get_mut(source.index()).filter(|held| **held == target)? = Row::NONE;
        Some(Row::NONE)
    }

    /// Moves the target at one index of a to-many end to another.
    pub(crate) fn shift(&mut self, end: EndIx, source: Row, from: usize, to: usize) {
        self.end_mut(end).lists.shift(source, from, to);
    }
}

#[cfg(test)]
impl Graph {
    /// Breaks the model, so that tests can see `check` notice.
    pub(crate) fn drop_one_direction(&mut self, end: EndIx, source: Row, target: Row) {
        self.remove_half(self.schema.link(end), source, target);
    }

    /// Breaks the model, so that tests can see `check` notice.
    pub(crate) fn overwrite_first(&mut self, lane: super::Lane, source: Row, row: Row) {
        let first = self.targets(lane.end, source).next().unwrap();
        self.end_mut(lane.end).lists.set_beside(source, first, lane.index.into(), row);
    }
}
