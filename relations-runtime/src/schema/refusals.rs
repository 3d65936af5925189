//! Which updates no rule can refuse.
//!
//! Such an update is never rolled back, so it needs a journal only if something else reads that.
//! Moving a `Unit` with `squad: Squad <- * units` is one: the unit keeps exactly one squad, and a squad
//! may have any number of units. With `+ units`, the old squad could be left with none.
//!
//! Hashing or comparing a key runs the user's code, and a panic there needs a rollback too. The answers
//! fold to constants where the link or the plan is one. They may say that an update can be refused
//! although it cannot, which only costs time.

use super::{Link, OnDelete, Plan};

impl Link {
    /// Whether breaking a link can be refused. `has_invariants` is about the whole model.
    #[inline(always)]
    pub(crate) fn can_refuse_unlinking(self, has_invariants: bool) -> bool {
        self.is_watched(has_invariants)
            || self.near.bounds.lower() > 0
            || self.far.bounds.lower() > 0
    }

    /// Whether making a link can be refused. It may displace the partner of a to-one end.
    #[inline(always)]
    pub(crate) fn can_refuse_linking(self, has_invariants: bool) -> bool {
        self.is_watched(has_invariants)
            || self.can_refuse_gaining()
            || self.reversed().can_refuse_gaining()
    }

    #[inline(always)]
    fn can_refuse_gaining(self) -> bool {
        let Self { near, far, .. } = self;
        near.can_cycle
            || near.has_other_owner_ends
            || near.bounds.is_capped()
            || near.bounds.is_to_one() && far.bounds.lower() > 0
    }

    /// Whether a key, a path or perhaps an invariant depends on the link.
    #[inline(always)]
    fn is_watched(self, has_invariants: bool) -> bool {
        let Self { near, far, .. } = self;
        !(near.keys.is_empty() && far.keys.is_empty())
            || near.is_on_path
            || has_invariants && (near.is_cache_input || far.is_cache_input)
    }
}

impl Plan {
    /// Whether removing an object can be refused, if no other object goes with it or restricts it. One
    /// key does no harm, since the object leaves it before anything else changes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn can_refuse_removing(self, has_invariants: bool) -> bool {
        let (mut can_refuse, mut keys) = (false, 0);
        self.each_key(
            #[inline(always)]
            |_, _| keys += 1,
        );
        self.each_type(
            #[inline(always)]
            |_, info| can_refuse |= has_invariants && info.is_cache_input,
        );
        self.each_link(
            #[inline(always)]
            |_, link| {
                can_refuse |= link.far.on_delete == OnDelete::Unlink
                    && (link.is_watched(has_invariants) || link.far.bounds.lower() > 0);
            },
        );
        can_refuse || keys > 1
    }
}
