//! The rules of a model, as data by which two declarations can be compared.

use std::collections::BTreeMap;

use hashbrown::HashSet;
use relations_runtime::__private::replication::{Source, invariant_sources};
use relations_runtime::__private::{
    AttributeIx, EndInfo, EndIx, OnDelete, RawSchema, Shape, Stored, TypeIx,
};
use serde::{Deserialize, Serialize};

/// How many values a member holds.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bounds {
    pub(crate) lower: usize,
    pub(crate) upper: Option<usize>,
}

impl Bounds {
    pub(super) fn of(bounds: relations_runtime::__private::Bounds) -> Self {
        Self { lower: bounds.lower(), upper: bounds.upper() }
    }

    pub(crate) fn is_within(self, other: Self) -> bool {
        self.lower >= other.lower
            && self.upper.unwrap_or(usize::MAX) <= other.upper.unwrap_or(usize::MAX)
    }
}

/// The bounds and markers of one end of a link.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct EndRule {
    pub(crate) bounds: Bounds,
    pub(crate) owns: bool,
    pub(crate) is_acyclic: bool,
    pub(crate) cascades: bool,
    pub(crate) restricts: bool,
}

impl EndRule {
    pub(super) fn of(end: &EndInfo) -> Self {
        Self {
            bounds: Bounds::of(end.bounds),
            owns: end.shape == Shape::Owns,
            is_acyclic: end.can_cycle,
            cascades: end.on_delete == OnDelete::Cascade,
            restricts: end.on_delete == OnDelete::Restrict,
        }
    }

    /// Whether it is at least as strict as `other`.
    pub(crate) fn is_within(self, other: Self) -> bool {
        self.bounds.is_within(other.bounds)
            && self.owns >= other.owns
            && self.is_acyclic >= other.is_acyclic
            && self.cascades >= other.cascades
            && self.restricts >= other.restricts
    }

    /// Whether removing a target takes more than breaking the link.
    pub(crate) fn needs_target(self) -> bool {
        self.bounds.lower > 0 || self.cascades || self.restricts
    }
}

/// What a rule depends on.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Scope {
    pub(super) kind: RuleKind,
    /// The type that has the rule, and any whose objects it ranges over.
    pub(crate) types: Vec<TypeIx>,
    pub(crate) attributes: Vec<AttributeIx>,
    pub(crate) ends: Vec<EndIx>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) enum RuleKind {
    Key,
    Path,
    Invariant,
}

impl Scope {
    fn new(kind: RuleKind, sources: impl IntoIterator<Item = Source>) -> Self {
        let mut scope = Self { kind, types: Vec::new(), attributes: Vec::new(), ends: Vec::new() };
        sources.into_iter().for_each(|source| match source {
            Source::Type(ty) => scope.types.push(ty),
            Source::Attribute(attribute) => scope.attributes.push(attribute),
            Source::End(end) => scope.ends.push(end),
        });
        scope
    }
}

/// The text of every rule, and the scopes of the rules. `expressions` are the invariants and
/// derived members, as the macro has printed them.
pub(super) fn of(
    schema: &RawSchema,
    expressions: &[&str],
) -> (Vec<String>, BTreeMap<String, Scope>) {
    let (name, mut scopes) = (|ty| schema.types[usize::from(ty)].name, BTreeMap::new());
    for key in schema.keys.iter().filter(|it| it.is_unique) {
        let parts = key.stored.iter().map(|&part| match part {
            Stored::Attribute(attribute) => Source::Attribute(attribute),
            Stored::End(end) => Source::End(end),
        });
        let text = format!("{} is unique by {}", name(key.owner), key.members.join(", "));
        scopes.insert(text, Scope::new(RuleKind::Key, parts.chain([Source::Type(key.owner)])));
    }
    for path in schema.paths {
        let ends = path.steps.iter().map(|step| step.end);
        let names: Vec<_> = ends.clone().map(|end| schema.ends[usize::from(end)].name).collect();
        let text = format!("{} is acyclic along {}", path.name, names.join(", "));
        scopes.insert(text, Scope::new(RuleKind::Path, ends.map(Source::End)));
    }
    for (invariant, sources) in invariant_sources(schema) {
        let start = format!("#[invariant] {}.{} = ", name(invariant.owner), invariant.name);
        let sources = sources.into_iter().chain([Source::Type(invariant.owner)]);
        let text = expressions.iter().find(|it| it.starts_with(&start));
        scopes.extend(text.map(|&it| (it.to_owned(), Scope::new(RuleKind::Invariant, sources))));
    }
    let mut rules: Vec<String> =
        scopes.keys().cloned().chain(expressions.iter().map(|&it| it.to_owned())).collect();
    rules.sort_unstable();
    rules.dedup();
    (rules, scopes)
}

/// The rules that only `old` has, and those that only `new` has, which must be sorted. `renames`
/// pairs each name that has changed with its new name.
pub(crate) fn diff_rules<'a>(
    old: &'a [String],
    new: &'a [String],
    renames: &[(&str, &str)],
) -> [Vec<&'a String>; 2] {
    let (mut dropped, mut added) = (Vec::new(), Vec::from_iter(new));
    for rule in old {
        let exact = added.binary_search(&rule).ok();
        match exact.or_else(|| added.iter().position(|it| is_same_rule(rule, it, renames))) {
            Some(index) => _ = added.remove(index),
            None => dropped.push(rule),
        }
    }
    [dropped, added]
}

/// The type and the name of a derived member, if the rule has the form `Type.name = …`.
pub(crate) fn derived_member(rule: &str) -> Option<(&str, &str)> {
    rule.split_once(" = ")?.0.split_once('.')
}

/// Whether `new` is the text `old` with some names replaced as `renames` pairs them. The text of an
/// expression has no spaces, so it cannot be split into words. Instead this searches the pairs of
/// offsets in the two texts, stepping over one equal byte or one renamed name at a time.
fn is_same_rule(old: &str, new: &str, renames: &[(&str, &str)]) -> bool {
    let (old, new) = (old.as_bytes(), new.as_bytes());
    let (mut pending, mut seen) = (vec![(0, 0)], HashSet::new());
    while let Some((a, b)) = pending.pop() {
        if (a, b) == (old.len(), new.len()) {
            return true;
        }
        let same = old.get(a).filter(|&it| new.get(b) == Some(it)).map(|_| (a + 1, b + 1));
        let renamed = renames.iter().filter(|(from, to)| {
            old[a..].starts_with(from.as_bytes()) && new[b..].starts_with(to.as_bytes())
        });
        let next = renamed.map(|(from, to)| (a + from.len(), b + to.len())).chain(same);
        pending.extend(next.filter(|&it| seen.insert(it)));
    }
    false
}
