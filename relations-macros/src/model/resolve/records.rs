//! Decides which types have a `#[record]`, and which fields it has.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;

use super::Resolver;
use crate::diagnostic::{Diagnostic, Place, Result, error};
use crate::model::{
    AttributeIx, EndIx, Field, KeyIx, Member, Model, Record, RecordField, Shape, TypeIx,
    has_serde_option,
};

/// The `#[record(…)]` markers of one declaration.
pub struct RecordMarker {
    place: Place,
    /// The arguments that are passed on as Rust attributes, such as `derive(Debug)`.
    attributes: Vec<TokenStream>,
    is_skipped: bool,
    ignores_unknown: bool,
}

impl RecordMarker {
    pub(super) fn at(place: Place) -> Self {
        Self { place, attributes: Vec::new(), is_skipped: false, ignores_unknown: false }
    }

    pub(super) fn add(&mut self, arguments: Vec<TokenStream>) {
        for argument in arguments {
            match &*argument.to_string() {
                "skip" => self.is_skipped = true,
                "ignore_unknown" => self.ignores_unknown = true,
                _ => self.attributes.push(argument),
            }
        }
    }

    /// Whether the member is left out of the record, or out of what serde writes for it.
    fn hides(&self) -> bool {
        self.is_skipped || has_serde_option(&self.attributes, &["skip", "skip_serializing"])
    }
}

/// The markers as written, which can be resolved only once all keys are known.
#[derive(Default)]
pub struct RecordMarkers {
    pub(super) model: Option<RecordMarker>,
    pub(super) types: BTreeMap<TypeIx, RecordMarker>,
    pub(super) members: BTreeMap<Member, RecordMarker>,
}

impl Resolver<'_> {
    pub(super) fn add_records(&mut self) {
        let markers = std::mem::take(&mut self.record_markers);
        if self.model.is_model_type {
            for marker in markers.types.values().chain(markers.members.values()) {
                self.only_in_a_model("record", Some(marker.place));
            }
            return;
        }
        if let Some(marker) = markers.model.as_ref().filter(|marker| marker.is_skipped) {
            let misplaced = error(marker.place, "`skip` cannot stand on the `model` line");
            self.diagnostics.push(misplaced.help("put `#[record(skip)]` on a type or a member"));
        }
        // Errors are kept by member, so that each is reported once, however many types inherit the
        // member.
        let (mut errors, mut records) = (BTreeMap::new(), BTreeMap::new());
        for ty in self.model.type_indexes().filter(|&ty| !self.model[ty].is_abstract) {
            let Some(own) = self.model.record_markers(ty, &markers) else { continue };
            let attributes =
                own.iter().flat_map(|marker| marker.attributes.iter().cloned()).collect();
            let ignores_unknown = own.iter().any(|marker| marker.ignores_unknown);
            let fields = self.model[ty].members.iter().filter_map(|&member| {
                self.model.record_field(member, &markers).unwrap_or_else(|problem| {
                    errors.insert(member, problem);
                    None
                })
            });
            let record = Record { attributes, ignores_unknown, fields: fields.collect() };
            if let Some(member) = self.model.member_named(ty, "to_record") {
                let clash = error(
                    self.model.member_name(member).span,
                    "`to_record` is the method that `#[record]` adds",
                );
                errors.insert(member, clash.help("rename this member"));
                continue;
            }
            records.insert(ty, record);
        }
        self.model.records = records;
        for (&member, marker) in &markers.members {
            let owner = self.model.member_owner(member);
            let has_record = |&ty: &TypeIx| self.model.record_markers(ty, &markers).is_some();
            if !self.model[owner].concrete.iter().any(has_record) {
                let unused =
                    error(marker.place, format!("`{}` has no record", self.model[owner].name));
                errors.insert(
                    member,
                    unused.help("put `#[record]` on the type or on the `model` line"),
                );
            } else if marker.ignores_unknown {
                let misplaced = error(marker.place, "`ignore_unknown` cannot stand on a member");
                errors.insert(member, misplaced.help("put it on the type or on the `model` line"));
            }
        }
        errors.into_values().for_each(|problem| self.diagnostics.push(problem));
        for method in
            ["insert_record", "update_record"].iter().filter(|_| !self.model.records.is_empty())
        {
            self.model_methods.reserve(method, "a method that `#[record]` adds");
        }
    }
}

impl Model {
    /// The markers that apply to a type: those of the model, of its abstract ancestors, and its
    /// own. Returns `None` if there are none, or if the last says `skip`.
    fn record_markers<'m>(
        &self,
        ty: TypeIx,
        markers: &'m RecordMarkers,
    ) -> Option<Vec<&'m RecordMarker>> {
        let sources = self.lineage(ty).filter(|&source| source == ty || self[source].is_abstract);
        let found: Vec<_> =
            markers.model.iter().chain(sources.filter_map(|it| markers.types.get(&it))).collect();
        found.last().is_some_and(|nearest| !nearest.is_skipped).then_some(found)
    }

    fn record_field(&self, member: Member, markers: &RecordMarkers) -> Result<Option<RecordField>> {
        let marker = markers.members.get(&member);
        let name = self.member_name(member);
        let field = match (member, marker) {
            (Member::Attribute(attribute), Some(marker))
                if self[attribute].is_transient && !marker.attributes.is_empty() =>
            {
                return Err(error(
                    marker.place,
                    format!("`{name}` is `#[transient]`, so it is in no record"),
                )
                .help("remove one of the markers"));
            }
            (Member::Attribute(attribute), _) if !self[attribute].is_transient => {
                Field::Attribute(attribute)
            }
            (Member::End(end), _) if self[end].kind.is_declared() => Field::End(end),
            _ => return Ok(None),
        };
        if let Some(marker) = marker.filter(|marker| marker.is_skipped) {
            let help = match field {
                _ if !self.is_argument(field) => return Ok(None),
                Field::Attribute(_) => "give it a `#[default(value)]`, or make it `?` or `*`",
                Field::End(end) if self[end].shape == Shape::Owns => "make it `?` or `*`",
                Field::End(_) => "make it `?` or `*`, or declare the link at its other end",
            };
            return Err(error(
                marker.place,
                format!("`{name}` is required, so a record cannot leave it out"),
            )
            .help(help));
        }
        let key =
            if let Field::End(end) = field { Some(self.record_key(end, markers)?) } else { None };
        let attributes = marker.map(|marker| marker.attributes.clone()).unwrap_or_default();
        Ok(Some(RecordField { field, attributes, key }))
    }

    /// The key by which a record refers to the target of `end`: the target's first `!` attribute
    /// that is a key by itself, and that its own record does not hide.
    fn record_key(&self, end: EndIx, markers: &RecordMarkers) -> Result<(KeyIx, AttributeIx)> {
        let target = self.target(end);
        let is_shown =
            |member: &&Member| !markers.members.get(member).is_some_and(RecordMarker::hides);
        let key = self[target].members.iter().filter(is_shown).find_map(|&member| match member {
            Member::Attribute(attribute) if self[attribute].bounds.is_required() => {
                Some((self.key_on(target, member)?, attribute))
            }
            _ => None,
        });
        key.ok_or_else(|| {
            let (name, target_name) = (&self[end].name, &self[target].name);
            if self[target].is_partial {
                return Diagnostic::already_reported();
            }
            let otherwise = if self[end].bounds.is_required() { "" } else { ", or leave the link out with `#[record(skip)]`" };
            let has_key = self[target].members.iter().any(|it| !is_shown(&it) && self.key_on(target, *it).is_some());
            let shown = if has_key { " that is not skipped" } else { "" };
            error(name.span, format!("a record holds `{name}` as the key of its target, but `{target_name}` has no `!` key of one attribute{shown}"))
                .help(format!("add `#[serial] number: u64` to `{target_name}`{otherwise}"))
        })
    }
}
