//! Decides how each update can fail, and so which type its method returns.
//!
//! For example, setting a plain attribute returns nothing, and setting one that is in a key returns
//! a `Result`. Users rely on these types, and `docs/updates.md` states the rules, so changing one
//! breaks compatibility.

use super::{AttributeIx, Dependency, EndIx, Field, Member, Model, Shape, TypeIx};

/// The most general way in which an update can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Failure {
    Never,
    /// It may be given the id of an object that has been removed.
    StaleId,
    /// It may also break a rule of the model: a bound, a key, an invariant or the ban on cycles.
    Rule,
}

impl Failure {
    /// The failure of an update that is given an id, which may always be stale.
    fn with_id(can_break_rule: bool) -> Self {
        if can_break_rule { Self::Rule } else { Self::StaleId }
    }
}

impl Model {
    /// For setting an attribute.
    pub fn set_failure(&self, attribute: AttributeIx) -> Failure {
        let is_keyed = self.is_keyed(Member::Attribute(attribute));
        let is_guarded = self.guarded.contains(&Dependency::Attribute(attribute));
        if is_keyed || is_guarded || self[attribute].bounds.is_counted() {
            Failure::Rule
        } else {
            Failure::Never
        }
    }

    /// For updating an attribute in place, which can also empty a `+` attribute.
    pub fn update_failure(&self, attribute: AttributeIx) -> Failure {
        let bounds = self[attribute].bounds;
        if bounds.is_many() && bounds.is_required() {
            Failure::Rule
        } else {
            self.set_failure(attribute)
        }
    }

    /// For setting a to-one end, or adding to a to-many one.
    pub fn link_failure(&self, end: EndIx) -> Failure {
        Failure::with_id(
            self[end].can_cycle
                || self.is_on_path(end)
                || self.gaining_can_fail(end)
                || self.gaining_can_fail(self[end].opposite),
        )
    }

    /// For removing from a to-many end.
    pub fn unlink_failure(&self, end: EndIx) -> Failure {
        Failure::with_id(self.losing_can_fail(end) || self.losing_can_fail(self[end].opposite))
    }

    /// Whether an object that loses a target at `end` can be left with too few, or break an
    /// invariant.
    fn losing_can_fail(&self, end: EndIx) -> bool {
        self[end].bounds.is_required() || self.guarded.contains(&Dependency::End(end))
    }

    /// Whether an existing object that gains a target at `end` can exceed a count, repeat a key, or
    /// break an invariant. The new target can also replace an old target or owner, which may have
    /// needed the link.
    fn gaining_can_fail(&self, end: EndIx) -> bool {
        let bounds = self[end].bounds;
        let is_missed = |old: EndIx| {
            self.losing_can_fail(self[old].opposite) || self.guarded.contains(&Dependency::End(old))
        };
        bounds.is_capped()
            || self.is_keyed(Member::End(end))
            || self.guarded.contains(&Dependency::End(end))
            || !bounds.is_many() && self.losing_can_fail(self[end].opposite)
            || self[end].shape == Shape::OwnedBy && self.owner_ends(self[end].owner).any(is_missed)
    }

    /// For inserting an object. Returns `None` if that would always break a rule outside a
    /// transaction.
    pub fn insert_failure(&self, ty: TypeIx) -> Option<Failure> {
        if self.all_ends(ty).any(|end| self.cannot_be_given(end)) {
            return None;
        }
        let fields = self.fields(ty).map(|field| match field {
            Field::Attribute(attribute) if self[attribute].bounds.is_counted() => Failure::Rule,
            Field::Attribute(_) => Failure::Never,
            Field::End(end) => Failure::with_id(
                self[end].bounds.is_counted() || self.gaining_can_fail(self[end].opposite),
            ),
        });
        let keys = self.all_keys(ty).map(|_| Failure::Rule);
        let is_guarded = self.lineage(ty).any(|ty| self.guarded.contains(&Dependency::Type(ty)))
            || self.invariants().any(|it| self.is_a(ty, self.member_owner(Member::Derived(it))));
        let keys = keys.chain(is_guarded.then_some(Failure::Rule));
        // A cycle through a new object needs a link into it and one out of it.
        let cycle_edges = |field| match field {
            Field::End(end) => {
                let followed =
                    [end, self[end].opposite].map(|end| usize::from(self.is_followed(end)));
                (followed[0] + followed[1]).max(self[end].can_cycle.into())
            }
            Field::Attribute(_) => 0,
        };
        let cycle = (self.fields(ty).map(cycle_edges).sum::<usize>() > 1).then_some(Failure::Rule);
        Some(fields.chain(keys).chain(cycle).max().unwrap_or(Failure::Never))
    }

    /// Whether `end` is required, but no single insertion can fill it. Either `New…` has no field
    /// for it, or each existing target already has exactly as many links as it must. The latter
    /// does not hold within one type, where a new object can be put between two others in a ring.
    fn cannot_be_given(&self, end: EndIx) -> bool {
        let partner = self.opposite(end).bounds;
        let is_always_taken =
            partner.max == Some(partner.min) && !self.overlap(self.target(end), self[end].owner);
        self[end].bounds.is_required() && (!self.is_field(end) || is_always_taken)
    }
}
