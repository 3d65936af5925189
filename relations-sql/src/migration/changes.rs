//! Lists how a declaration differs from the stored one in its types, members and rules.
//!
//! A plan prints the list. For a model without a version, the list also decides whether it may
//! migrate. Making `size: u32?` into `size: u32` tightens a rule, so it is taken as later. The
//! opposite change could come from an older program, and needs a version.

use relations_runtime::__private::{EndIx, Stored, TypeIx};

use crate::codec::Kind;
use crate::layout::{
    Attribute, Column, Design, Layout, Mapping, Marker, Matched, derived_member, diff_rules,
};

pub(super) struct Change {
    pub(super) text: String,
    /// Whether an older program could ask for this change: it drops or loosens something, or has no
    /// direction.
    pub(super) may_be_older: bool,
}

/// The changes, other than types and members that are only added, renamed or retired.
pub(super) fn changes(stored: &Layout, design: &Design, mapping: &Mapping) -> Vec<Change> {
    let mut finder = Finder {
        stored,
        design,
        own: &design.layout,
        mapping,
        found: Vec::new(),
        renames: Vec::new(),
        kept: Vec::new(),
        gone: Vec::new(),
    };
    stored.type_indexes().for_each(|ty| finder.compare_type(ty));
    stored.attributes().for_each(|(ty, column, was)| finder.compare_attribute(ty, column, was));
    (0..stored.ends.len() as EndIx).for_each(|end| finder.compare_end(end));
    finder.compare_rules();
    finder.found
}

struct Finder<'a> {
    stored: &'a Layout,
    design: &'a Design,
    own: &'a Layout,
    mapping: &'a Mapping,
    found: Vec<Change>,
    /// Each stored name that has changed, with the new name.
    renames: Vec<(&'a str, &'a str)>,
    /// The stored names that the model still has. `gone` has the others.
    kept: Vec<&'a str>,
    gone: Vec<&'a str>,
}

/// The least and the greatest value of an integer type.
fn range(name: &str) -> Option<(i128, u128)> {
    let bits = name.get(1..).map(|it| if it == "size" { "64" } else { it })?.parse::<u32>().ok()?;
    let unused = 128_u32.checked_sub(bits).filter(|&it| it < 128)?;
    match name.get(..1)? {
        "u" => Some((0, u128::MAX >> unused)),
        "i" => Some((i128::MIN >> unused, u128::MAX >> unused >> 1)),
        _ => None,
    }
}

/// Whether every value of the type `is` is one of the type `was`.
fn is_narrower(is: &str, was: &str) -> bool {
    let ranges = range(is).zip(range(was));
    [("f32", "f64"), ("char", "String")].contains(&(is, was))
        || ranges.is_some_and(|(is, was)| is.0 >= was.0 && is.1 <= was.1)
}

/// Whether `is` drops or changes something that `was` has chosen.
fn loses(was: &Marker, is: &Marker) -> bool {
    was.name.is_some() && was.name != is.name || was.kind.is_some() && was.kind != is.kind
}

impl<'a> Finder<'a> {
    fn note(&mut self, may_be_older: bool, text: String) {
        self.found.push(Change { text, may_be_older });
    }

    fn compare_type(&mut self, ty: TypeIx) {
        let (was, matched) = (self.stored.ty(ty), self.mapping.matched(ty));
        match matched {
            Some(Matched::Refused(reason)) => return self.note(true, reason.clone()),
            Some(Matched::Live(members)) => {
                for (_, matched) in &members.ends {
                    if let Matched::Refused(reason) = matched {
                        self.note(true, reason.clone());
                    }
                }
            }
            _ => {}
        }
        let Some(own) = self.mapping.counterpart(ty) else {
            if !self.mapping.retires_type(&was.name) {
                self.note(true, format!("the type `{}` is removed", was.name));
            }
            return self.gone.push(&was.name);
        };
        let is = self.own.ty(own);
        self.renames.push((&was.name, &is.name));
        if was.is_abstract && !is.is_abstract {
            self.note(true, format!("`{}` is no longer abstract", is.name));
        }
        let current = was.parents.iter().filter_map(|&it| self.mapping.counterpart(it));
        if !current.clone().eq(is.parents.iter().copied()) {
            let has_gained = current.clone().all(|it| self.own.is_a(own, it))
                && !is.parents.iter().all(|&it| current.clone().any(|was| was == it));
            self.note(!has_gained, format!("`{}` has other parents", is.name));
        }
        if loses(&self.stored.table(ty).marker, &self.own.table(own).marker) {
            self.note(true, format!("the `#[sql(…)]` of `{}` has changed", is.name));
        }
    }

    fn compare_attribute(&mut self, ty: TypeIx, column: &Column, was: &'a Attribute) {
        let path = format!("`{}.{}`", self.stored.ty(ty).name, was.name);
        let Some((_, Stored::Attribute(index))) = self.mapping.member(ty, &was.name) else {
            let is_live = self.mapping.live().any(|(_, it)| it.decoder(was.index).is_some());
            if is_live && self.mapping.counterpart(ty).is_some() {
                self.note(true, format!("{path} has moved to subtypes"));
            }
            return self.gone.push(&was.name);
        };
        let current =
            self.design.location(index).map(|it| &self.own.table(it.ty).columns[it.column]);
        let Some((other, is)) = current.and_then(|it| Some((it, it.attribute()?))) else {
            return self.note(true, format!("{path} has become transient"));
        };
        self.renames.push((&was.name, &is.name));
        let is_alike = was.has_item_of(is);
        if !is_alike || was.bounds() != is.bounds() {
            let is_tighter = is.bounds().is_within(was.bounds())
                && (is_alike || is_narrower(is.item(), was.item()));
            let counts = if was.layout == is.layout { ", with other bounds" } else { "" };
            self.note(
                !is_tighter,
                format!("{path} goes from `{}` to `{}`{counts}", was.layout, is.layout),
            );
        } else if !column.has_values_of(other)
            && column.marker == other.marker
            && other.sql_type.kind != Kind::Integer
            && !was.is_serial
        {
            self.note(true, format!("{path} is written in another way"));
        }
        if was.is_serial != is.is_serial {
            self.note(
                was.is_serial,
                format!(
                    "{path} {} a serial",
                    if is.is_serial { "becomes" } else { "is no longer" }
                ),
            );
        }
        if loses(&column.marker, &other.marker) {
            self.note(true, format!("the `#[sql(…)]` of {path} has changed"));
        }
    }

    fn compare_end(&mut self, end: EndIx) {
        let (stored, was, declared) =
            (self.stored, self.stored.end(end), self.stored.declared(end));
        let path = format!("`{}`", stored.end_name(end));
        let Some(own) = self.mapping.end(stored, end) else {
            let is_live =
                self.mapping.live().any(|(_, it)| matches!(it.end(declared), Matched::Live(_)));
            if is_live && self.mapping.counterpart(stored.end(declared).owner).is_some() {
                self.note(true, format!("{path} has moved to subtypes"));
            }
            return self.gone.push(&was.name);
        };
        let is = self.own.end(own);
        self.renames.push((&was.name, &is.name));
        if is.rule != was.rule {
            self.note(!is.rule.is_within(was.rule), format!("{path} has other bounds or markers"));
        }
        if declared != end {
            return;
        }
        let target = self.mapping.counterpart(stored.target(end));
        if let Some(target) = target.filter(|&it| it != self.own.target(own)) {
            self.note(
                !self.own.is_a(self.own.target(own), target),
                format!("{path} leads to another type"),
            );
        }
        if self.own.declared(own) != own {
            self.note(true, format!("{path} is declared at its other end"));
        }
        if stored
            .link_marker(end)
            .zip(self.own.link_marker(own))
            .is_some_and(|(was, is)| loses(was, is))
        {
            self.note(true, format!("the `#[sql(…)]` of {path} has changed"));
        }
    }

    fn compare_rules(&mut self) {
        self.kept.extend(self.renames.iter().map(|it| it.0));
        self.renames.retain(|(was, is)| was != is);
        let [dropped, added] = diff_rules(&self.stored.rules, &self.own.rules, &self.renames);
        for rule in dropped {
            let is_retired = self.reads_what_is_gone(rule) || self.is_unused_derived(rule);
            self.note(!is_retired, format!("the rule `{rule}` is dropped"));
        }
        added.into_iter().for_each(|rule| self.note(false, format!("the rule `{rule}` is added")));
    }

    /// Whether a rule reads a type or a member that the model no longer has, and so must go with
    /// it.
    fn reads_what_is_gone(&self, rule: &str) -> bool {
        let (stored, mapping) = (self.stored, self.mapping);
        let Some(scope) = stored.scopes.get(rule) else {
            // Format 1 stores only a rule's text. A name in it counts as gone only if no remaining
            // member has that name too.
            let is_gone = |word: &str| self.gone.contains(&word) && !self.kept.contains(&word);
            return rule.split(|it: char| !it.is_alphanumeric() && it != '_').any(is_gone);
        };
        let mut attributes =
            stored.attributes().filter(|it| scope.attributes.contains(&it.2.index));
        let mut ends = scope.ends.iter().filter(|&&it| usize::from(it) < stored.ends.len());
        scope
            .types
            .iter()
            .any(|&it| stored.type_indexes().contains(&it) && mapping.counterpart(it).is_none())
            || attributes.any(|(ty, _, it)| mapping.member(ty, &it.name).is_none())
            || ends.any(|&it| mapping.end(stored, it).is_none())
    }

    /// Whether a rule is a derived member that no invariant names any more. The change that matters
    /// is then that of the invariant.
    fn is_unused_derived(&self, rule: &str) -> bool {
        let name = |rule| Some(derived_member(rule).filter(|it| !it.0.starts_with('#'))?.1);
        name(rule).is_some_and(|member| self.own.rules.iter().all(|it| name(it) != Some(member)))
    }
}
