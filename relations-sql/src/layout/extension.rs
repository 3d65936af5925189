//! Whether one declaration only adds to another, so that programs of both can share a database.
//!
//! An older program inserts rows without the new columns, changes what it knows, and removes
//! objects together with their new links. The newer declaration must have nothing that those
//! updates can break. So `nickname: String?` may be added, with or without `#[unique]`, but not an
//! invariant on a type that the older program knows.

use hashbrown::{HashMap, HashSet};
use relations_runtime::__private::{AttributeIx, EndIx, TypeIx};

use super::rules::RuleKind;
use super::{Column, Fallback, Layout, Pairing, Scope, derived_member, diff_rules};
use crate::codec::Value;

/// Whether two layouts differ at most in their order, the spelling of types, and the names of
/// inverses.
pub(crate) fn is_same(a: &Layout, b: &Layout) -> bool {
    is_extension(a, b) && is_extension(b, a)
}

/// Whether `own` has a default for each of its attributes whose stored column older programs may
/// leave NULL.
pub(crate) fn can_fill_defaults(own: &Layout, stored: &Layout) -> bool {
    let pairing = Pairing::new(own, stored);
    let pending_defaults = stored.attributes().filter(|it| it.1.fallback == Fallback::Later);
    let pending_defaults: HashSet<AttributeIx> = pending_defaults.map(|it| it.2.index).collect();
    let mut lacking = own.attributes().filter(|it| it.1.fallback == Fallback::None);
    lacking.all(|(_, _, it)| {
        pairing.attribute(it.index).is_none_or(|it| !pending_defaults.contains(&it))
    })
}

/// Whether `newer` has all of `older` unchanged, and adds only what older programs cannot break.
pub(crate) fn is_extension(older: &Layout, newer: &Layout) -> bool {
    let columns = newer.attributes().map(|(_, column, it)| (it.index, column)).collect();
    let (forth, back) = (Pairing::new(older, newer), Pairing::new(newer, older));
    let pair = Pair { older, newer, forth, back, columns };
    older.model == newer.model
        && pair.keeps_types()
        && pair.keeps_attributes()
        && pair.keeps_ends()
        && pair.adds_harmless_members()
        && pair.has_compatible_rules()
}

struct Pair<'a> {
    older: &'a Layout,
    newer: &'a Layout,
    forth: Pairing,
    back: Pairing,
    /// The columns of the newer layout, by attribute.
    columns: HashMap<AttributeIx, &'a Column>,
}

impl Pair<'_> {
    fn is_new(&self, ty: TypeIx) -> bool {
        self.back.ty(ty).is_none()
    }

    fn keeps_types(&self) -> bool {
        self.older.type_indexes().all(|ty| {
            let Some(found) = self.forth.ty(ty) else { return false };
            let (was, is) = (self.older.ty(ty), self.newer.ty(found));
            was.is_abstract == is.is_abstract
                && was.parents.iter().map(|&it| self.forth.ty(it)).eq(is
                    .parents
                    .iter()
                    .copied()
                    .map(Some))
                && self.older.table(ty).marker == self.newer.table(found).marker
        })
    }

    fn keeps_attributes(&self) -> bool {
        self.older.attributes().all(|(_, column, was)| {
            let Some(other) = self.forth.attribute(was.index).map(|it| self.columns[&it]) else {
                return false;
            };
            // A serial's column is narrower if it is the primary key, which depends on the order of
            // the members. So only the Rust types of serials are compared.
            other.attribute().is_some_and(|is| {
                (was.is_serial, was.bounds()) == (is.is_serial, is.bounds())
                    && if was.is_serial { was.has_item_of(is) } else { column.has_values_of(other) }
            }) && column.marker == other.marker
        })
    }

    fn keeps_ends(&self) -> bool {
        self.older.ends.iter().zip(0..).all(|(was, end)| {
            let Some(found) = self.forth.end(end) else { return false };
            let is = self.newer.end(found);
            was.rule == is.rule
                && self.forth.ty(was.owner) == Some(is.owner)
                && (was.opposite == end) == (is.opposite == found)
                && self.older.link_marker(end) == self.newer.link_marker(found)
        })
    }

    fn adds_harmless_members(&self) -> bool {
        let newer = self.newer;
        // A new type must not inherit from an old one: an older program would take its objects for
        // objects of the parent.
        let are_apart = newer
            .type_indexes()
            .filter(|&ty| self.is_new(ty))
            .all(|ty| newer.ty(ty).lineage.iter().all(|&it| self.is_new(it)));
        let have_fallbacks = newer.attributes().all(|(ty, column, it)| {
            self.is_new(ty)
                || self.back.attribute(it.index).is_some()
                || column.fallback != Fallback::None
        });
        let are_optional = newer.ends.iter().zip(0..).all(|(info, end)| {
            let is_owned = newer.end(info.opposite).rule.owns;
            self.is_new(info.owner)
                || self.back.end(end).is_some()
                || info.rule.bounds.lower == 0 && !is_owned
        });
        are_apart && have_fallbacks && are_optional
    }

    fn has_compatible_rules(&self) -> bool {
        let (older, newer) = (self.older, self.newer);
        let names = (older.ends.iter().zip(0..))
            .filter_map(|(was, end)| Some((&*was.name, &*newer.end(self.forth.end(end)?).name)));
        let renames: Vec<_> = names.filter(|(was, is)| was != is).collect();
        let [dropped, added] = diff_rules(&older.rules, &newer.rules, &renames);
        dropped.is_empty()
            && added.into_iter().all(|rule| match newer.scopes.get(rule) {
                Some(scope) => self.is_safe_from_older(scope),
                None => self.overrides_nothing(rule),
            })
    }

    /// Whether no update of an older program can break a rule.
    fn is_safe_from_older(&self, scope: &Scope) -> bool {
        let has_new_members = scope.attributes.iter().all(|&it| self.back.attribute(it).is_none())
            && scope
                .ends
                .iter()
                .all(|&it| self.back.end(it).is_none() && usize::from(it) < self.newer.ends.len());
        let has_new_types = scope.types.iter().all(|&ty| self.is_new(ty));
        let starts_empty = |attribute| {
            self.columns
                .get(attribute)
                .is_some_and(|it| it.fallback == Fallback::Value(Value::Null))
        };
        let stays = |&end: &EndIx| {
            self.is_new(self.newer.target(end)) || self.newer.end(end).rule.needs_target()
        };
        has_new_members
            && match scope.kind {
                RuleKind::Path => true,
                // An object that has no value for one member of a key is exempt from that key.
                RuleKind::Key => {
                    has_new_types
                        || !scope.ends.is_empty()
                        || scope.attributes.iter().any(starts_empty)
                }
                RuleKind::Invariant => has_new_types && scope.ends.iter().all(stays),
            }
    }

    /// Whether an added rule is a derived member that cannot change an older invariant by
    /// overriding a member that it reads.
    fn overrides_nothing(&self, rule: &str) -> bool {
        derived_member(rule).filter(|(owner, _)| !owner.starts_with('#')).is_some_and(
            |(owner, name)| {
                self.older.types.iter().all(|it| it.name != owner)
                    || self
                        .older
                        .rules
                        .iter()
                        .filter_map(|it| derived_member(it))
                        .all(|it| it.1 != name)
            },
        )
    }
}
