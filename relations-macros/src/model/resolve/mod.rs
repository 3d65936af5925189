//! Builds the [`Model`] from the tree.
//!
//! Each step needs the results of those before it: the types, their parents, the members in their
//! braces, the inverses, the shortcuts, inheritance, the keys, the records, and last the queries.
//!
//! A declaration with an error is left out, and its type or the model is marked `is_partial`. The
//! `add_…` methods return `false` in that case.

mod attributes;
mod declared;
mod derived;
mod hierarchy;
mod inherit;
mod keys;
mod links;
mod markers;
mod namespace;
mod records;
mod retired;
mod shortcuts;
mod sql;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, Span};
use quote::quote;

use super::companions::Companions;
use super::name::ident;
use super::{Declared, EndKind, Member, Model, Name, Retirements, Type, TypeIx};
use crate::diagnostic::{Diagnostics, Place, error};
use crate::syntax::{BlockKind, Header, MemberDecl, Tree, TypeDecl, unraw};
use markers::{KeyMarker, Settings, Site, settings};
use namespace::{Definition, Namespace};
use records::RecordMarkers;

/// The methods that every model or its transaction has.
const MODEL_METHODS: &[&str] = &[
    "new",
    "insert",
    "get",
    "view",
    "edit",
    "remove",
    "all",
    "transaction",
    "try_transaction",
    "check",
    "read",
    "reserve",
    "insert_at",
    "track_changes",
    "take_changes",
    "set_undo_limit",
    "undo",
    "redo",
    "can_undo",
    "can_redo",
    "to_mermaid",
    "to_dot",
    "shrink_to_fit",
    "insert_all",
    "remove_all",
    "duplicate",
    "copy_from",
    "copy_all_from",
    "defer_keys",
    "merge_undo",
    "revision",
    "peek",
];

/// A model under construction. The files of this folder each add the methods for one step.
struct Resolver<'a> {
    model: Model,
    diagnostics: &'a mut Diagnostics,
    /// The names of the model and of its types.
    items: Namespace,
    /// The methods of the model and of its transaction.
    model_methods: Namespace,
    /// For each type, the methods of its view and those of its editor.
    methods: Vec<[Namespace; 2]>,
    /// The keys as written, which can be resolved only once all members are known.
    pending_keys: Vec<(TypeIx, Vec<Name>, KeyMarker)>,
    record_markers: RecordMarkers,
}

pub fn resolve(mut tree: Tree, diagnostics: &mut Diagnostics) -> Model {
    let retired_decls = retired::extract(&mut tree, diagnostics);
    let mut resolver = Resolver::new(tree.header, tree.is_partial, diagnostics);
    let declared: Vec<_> =
        tree.types.into_iter().filter_map(|decl| resolver.declare(decl)).collect();

    let parents: Vec<&[Ident]> = declared.iter().map(|(_, decl)| &decl.parents[..]).collect();
    let ancestors_first = resolver.add_parents(&parents);
    resolver.model.free_generated_names();

    let mut shortcuts = Vec::new();
    for (ty, decl) in declared {
        decl.members.into_iter().for_each(|member| resolver.add_member(ty, member));
        for method in decl.methods {
            let is_added = resolver.add_derived(Some(ty), method, true);
            resolver.model[ty].is_partial |= !is_added;
        }
        shortcuts.push((ty, decl.shortcuts));
    }
    resolver.name_inverses();
    for (ty, written) in shortcuts {
        resolver.add_shortcuts(ty, written);
    }
    ancestors_first.into_iter().for_each(|ty| resolver.inherit(ty));
    resolver.model.find_possible_cycles();
    resolver.add_keys();
    resolver.add_records();
    resolver.model.retired = retired_decls.describe(&resolver.model);
    for (_, ours) in resolver.model.conformances.iter().flat_map(|declaration| &declaration.mapping)
    {
        resolver.model.mentioned_type(ours);
    }
    for query in tree.queries {
        resolver.model.is_partial |= !resolver.add_derived(None, query, true);
    }
    resolver.model
}

impl<'a> Resolver<'a> {
    fn new(header: Option<Header>, is_partial: bool, diagnostics: &'a mut Diagnostics) -> Self {
        let Header { markers, visibility, name, kind, conformances } = header.unwrap_or_default();
        let is_model_type = kind == BlockKind::ModelType;
        let Settings { docs, derives, former_names, record, version, .. } = settings(
            markers,
            if is_model_type { Site::ModelType } else { Site::Model },
            diagnostics,
        );
        let model_name = name.as_ref().map_or(Ident::new("Model", Span::call_site()), type_ident);
        let model = Model {
            transaction: Ident::new(&format!("{}Tx", unraw(&model_name)), model_name.span()),
            visibility: if name.is_none() && visibility.is_empty() {
                quote!(pub)
            } else {
                visibility
            },
            name: model_name,
            docs,
            former_names,
            derives,
            version,
            sql: Vec::new(),
            is_model_type,
            conformances,
            types: Vec::new(),
            attributes: Vec::new(),
            ends: Vec::new(),
            shortcuts: Vec::new(),
            keys: Vec::new(),
            derived: Vec::new(),
            overrides: Vec::new(),
            marked_acyclic: Vec::new(),
            paths: Vec::new(),
            guarded: BTreeSet::new(),
            records: BTreeMap::new(),
            retired: Retirements::default(),
            keys_by_member: BTreeMap::new(),
            mentions: RefCell::default(),
            rust_words: BTreeSet::new(),
            types_by_name: BTreeMap::new(),
            is_partial,
        };

        let mut items = Namespace::default();
        let origin = if name.is_some() { "" } else { ", since no `model Name;` line names it" };
        let definition =
            Definition { what: format!("the model{origin}"), span: name.as_ref().map(Ident::span) };
        items.define(&model.name, definition, "", "", diagnostics);
        let mut model_methods = Namespace::default();
        for method in MODEL_METHODS {
            model_methods.reserve(method, "a method that every model has");
        }
        Self {
            model,
            diagnostics,
            items,
            model_methods,
            methods: Vec::new(),
            pending_keys: Vec::new(),
            record_markers: RecordMarkers { model: record, ..RecordMarkers::default() },
        }
    }

    /// Adds a type, without its parents and members. Returns its declaration, for the later steps.
    fn declare(&mut self, mut decl: TypeDecl) -> Option<(TypeIx, TypeDecl)> {
        let settings = settings(std::mem::take(&mut decl.markers), Site::Type, self.diagnostics);
        let ty = Type {
            name: type_ident(&decl.name),
            companions: Companions::of(&decl.name),
            kind: decl.kind,
            docs: settings.docs,
            former_names: settings.former_names,
            is_abstract: decl.is_abstract,
            parents: Vec::new(),
            ancestors: Vec::new(),
            concrete: Vec::new(),
            has_subtypes: false,
            has_kind: false,
            members: Vec::new(),
            ends: Vec::new(),
            keys: Vec::new(),
            is_partial: decl.is_partial,
        };
        let name = unraw(&decl.name);
        let definition = Definition::new("a type", ty.name.span());
        let is_free = self.items.define(
            &ty.name,
            definition,
            "in this model",
            "rename one of them",
            self.diagnostics,
        );
        let index = is_free.then_some(TypeIx(self.model.types.len()));
        self.model.types_by_name.entry(name).or_insert(index);

        let index = index?;
        self.model.types.push(ty);
        self.methods.push(Default::default());
        self.record_markers.types.extend(settings.record.map(|marker| (index, marker)));
        self.add_sql_marker(index, None, settings.sql);
        for key in settings.keys {
            self.pending_keys.push((index, key.members.iter().map(Name::written).collect(), key));
        }
        Some((index, decl))
    }

    fn add_member(&mut self, owner: TypeIx, mut decl: MemberDecl) {
        let is_added = match (decl.name.clone(), decl.body.take()) {
            (Some(name), Some(body)) => self.add_derived_member(owner, name, decl, body),
            (name, _) => match (self.declared(&decl.ty), name) {
                (Some(Declared::Object(target)), _) => self.add_link(owner, target, decl),
                (Some(Declared::Value(ty)), Some(name)) if decl.inverse.is_none() => {
                    self.add_attribute(owner, Name::written(&name), ty, decl)
                }
                (Some(Declared::Value(ty)), _) => {
                    self.diagnostics.push(self.not_an_entity(&ty, &decl.ty));
                    false
                }
                (Some(Declared::Tuple(_)) | None, _) => false,
            },
        };
        self.model[owner].is_partial |= !is_added;
    }

    /// Passes on the place of a marker. In a model type, it reports the marker and returns `None`.
    fn only_in_a_model(&mut self, marker: &str, place: Option<Place>) -> Option<Place> {
        if let (Some(place), true) = (place, self.model.is_model_type) {
            let misplaced = error(place, format!("`#[{marker}]` cannot stand in a model type"));
            self.diagnostics.push(misplaced.help("put it on the member in each model"));
            return None;
        }
        place
    }

    /// Adds the member to `owner`, unless the name of one of its methods is taken. `what` and
    /// `help` are for that error.
    fn name_member(&mut self, owner: TypeIx, member: Member, what: String, help: &str) -> bool {
        let name = self.model.member_name(member);
        let [view, _] = &mut self.methods[owner.0];
        let scope = format!("on `{}`", self.model[owner].name);
        if !view.define(
            &name.ident(),
            Definition::new(what, name.span),
            &scope,
            help,
            self.diagnostics,
        ) {
            return false;
        }
        let is_free = self.define_writers(owner, member);
        if is_free {
            self.model[owner].members.push(member);
        }
        is_free
    }

    /// Defines the names of the editor's methods for a member. Returns `false` if one is taken.
    fn define_writers(&mut self, owner: TypeIx, member: Member) -> bool {
        let (name, [_, editor]) = (self.model.member_name(member), &mut self.methods[owner.0]);
        let writers = match member {
            Member::Attribute(it) if self.model[it].is_serial => Vec::new(),
            Member::Attribute(it) if self.model[it].is_in_place => {
                vec![name.setter(), name.updater()]
            }
            Member::Attribute(_) => vec![name.setter()],
            Member::End(end) if self.model[end].is_ordered => vec![name.end_editor()],
            Member::End(end) if self.model[end].kind == EndKind::RoleInverse => Vec::new(),
            Member::End(end) if self.model[end].bounds.is_many() => vec![name.end_editor()],
            Member::End(_) => vec![name.setter()],
            Member::Shortcut(_) | Member::Derived(_) => Vec::new(),
        };
        let scope = format!("on `{}`", self.model[owner].editor_name());
        writers.iter().all(|writer| {
            let definition =
                Definition::new(format!("the method that changes `{name}`"), name.span);
            editor.define(writer, definition, &scope, "rename one of the members", self.diagnostics)
        })
    }
}

/// A type's name as a Rust identifier.
fn type_ident(name: &Ident) -> Ident {
    ident(&unraw(name), name.span())
}
