//! Handles `#[retired]` types and members.
//!
//! They are taken out of the tree before it is resolved, so that no other code has to skip them.
//! Once the model is built, they are added to it as [`Retirements`], which only describe them to
//! the loader.

use std::collections::BTreeSet;

use proc_macro2::Ident;

use crate::diagnostic::{Diagnostics, error};
use crate::model::retired::RetiredType;
use crate::model::{Member, Model, Name, RetiredMember, Retirements, TypeIx, ValueType};
use crate::multiplicity::Multiplicity;
use crate::syntax::{BlockKind, MarkerKind, Markers, MemberDecl, Tree, TypeDecl, unraw};

/// The retired declarations that have been taken out of the tree.
#[derive(Default)]
pub(super) struct RetiredDecls {
    /// The retired members of the other types, each with the name of its type.
    members: Vec<(Ident, MemberDecl)>,
    types: Vec<TypeDecl>,
}

fn is_marked(markers: &Markers, is_it: fn(&MarkerKind) -> bool) -> bool {
    markers.list.iter().any(|marker| is_it(&marker.kind))
}

fn is_retired(markers: &Markers) -> bool {
    is_marked(markers, |kind| matches!(kind, MarkerKind::Retired))
}

fn former_names(markers: &Markers) -> impl Iterator<Item = &Ident> {
    markers.list.iter().flat_map(|marker| match &marker.kind {
        MarkerKind::RenamedFrom(names) => &names[..],
        _ => &[],
    })
}

/// Takes the retired declarations out of the tree, and reports what still refers to a retired type.
pub(super) fn extract(tree: &mut Tree, diagnostics: &mut Diagnostics) -> RetiredDecls {
    if tree.kind() == BlockKind::ModelType {
        return RetiredDecls::default();
    }
    let types: Vec<TypeDecl> = tree.types.extract_if(.., |ty| is_retired(&ty.markers)).collect();
    let remaining: BTreeSet<String> = tree.types.iter().map(|ty| unraw(&ty.name)).collect();
    let is_gone = |name: &Ident| {
        !remaining.contains(&unraw(name)) && types.iter().any(|ty| unraw(&ty.name) == unraw(name))
    };
    for parent in types.iter().flat_map(|ty| &ty.parents).filter(|_| !tree.is_partial) {
        if !remaining.contains(&unraw(parent)) && !is_gone(parent) {
            let unknown = error(parent, format!("unknown entity `{parent}`"));
            diagnostics.push(unknown.suggest(
                &unraw(parent),
                &remaining,
                "declare it, `#[retired]` or not",
            ));
        }
    }
    let mut members = Vec::new();
    for ty in &mut tree.types {
        let retired = ty
            .members
            .extract_if(.., |member| member.body.is_none() && is_retired(&member.markers));
        members.extend(retired.map(|member| (ty.name.clone(), member)));
        for member in
            ty.members.extract_if(.., |member| member.ty.word.as_ref().is_some_and(is_gone))
        {
            let help = if member.body.is_some() {
                "remove this member"
            } else {
                "mark this link `#[retired]` too"
            };
            diagnostics.push(
                error(member.ty.place, format!("`{}` is retired", member.ty.tokens)).help(help),
            );
            ty.is_partial = true;
        }
        for parent in ty.parents.extract_if(.., |parent| is_gone(parent)) {
            let orphan = error(
                &parent,
                format!("`{parent}` is retired, so `{}` cannot inherit from it", ty.name),
            );
            diagnostics.push(
                orphan
                    .help("remove this parent, and declare its members here, `#[retired]` or not"),
            );
            ty.is_partial = true;
        }
    }
    RetiredDecls { members, types }
}

impl RetiredDecls {
    pub(super) fn describe(&self, model: &Model) -> Retirements {
        let mut members = Vec::new();
        for (owner, decl) in &self.members {
            members.extend(model.type_named(owner).map(|owner| (owner, self.member(model, decl))));
        }
        // An older file may have saved a retired link at its other end, so the inverse's name is
        // retired too.
        let of_retired_types = self.types.iter().flat_map(|ty| &ty.members);
        for decl in self.members.iter().map(|(_, decl)| decl).chain(of_retired_types) {
            let target = decl.ty.word.as_ref().and_then(|word| model.type_named(word));
            let name =
                decl.inverse.as_ref().and_then(|inverse| inverse.name.as_ref()).map(Name::written);
            if let Some((target, name)) = target.zip(name)
                && !is_taken(model, &members, target, &name)
            {
                let inverse = RetiredMember {
                    names: vec![name],
                    ty: None,
                    bounds: Multiplicity::Many.into(),
                    is_readable: false,
                };
                members.push((target, inverse));
            }
        }
        let types = self.types.iter().map(|ty| self.ty(model, ty, &members)).collect();
        Retirements { members, types }
    }

    fn retired_type(&self, name: &Ident) -> Option<&TypeDecl> {
        self.types.iter().find(|ty| unraw(&ty.name) == unraw(name))
    }

    fn member(&self, model: &Model, decl: &MemberDecl) -> RetiredMember {
        let is_entity =
            |word| model.type_named(word).is_some() || self.retired_type(word).is_some();
        let is_link = decl.inverse.is_some() || decl.ty.word.as_ref().is_some_and(is_entity);
        let implied = || {
            Name::implied_from(
                &decl.ty.word.as_ref().map(unraw).unwrap_or_default(),
                false,
                decl.ty.place.start,
            )
        };
        let name = decl.name.as_ref().map_or_else(implied, Name::written);
        let ty = (!is_link).then(|| ValueType::spelled(&decl.ty));
        let is_transient = is_marked(&decl.markers, |kind| matches!(kind, MarkerKind::Transient));
        RetiredMember {
            names: [name]
                .into_iter()
                .chain(former_names(&decl.markers).map(Name::written))
                .collect(),
            // `()` stands for a type that is gone from the program.
            is_readable: !is_transient && ty.as_ref().is_some_and(|ty| ty.to_string() != "()"),
            ty,
            bounds: decl.bounds,
        }
    }

    fn ty(
        &self,
        model: &Model,
        decl: &TypeDecl,
        retired: &[(TypeIx, RetiredMember)],
    ) -> RetiredType {
        let (mut lineage, mut ancestors, mut next) = (vec![decl], BTreeSet::new(), 0);
        while let Some(&ty) = lineage.get(next) {
            for parent in &ty.parents {
                ancestors.extend(
                    model.type_named(parent).into_iter().flat_map(|parent| model.lineage(parent)),
                );
                let parent = self
                    .retired_type(parent)
                    .filter(|it| !lineage.iter().any(|known| known.name == it.name));
                lineage.extend(parent);
            }
            next += 1;
        }
        let own = lineage.iter().flat_map(|ty| &ty.members).filter(|member| member.body.is_none());
        let attributes =
            model.attributes.iter().filter(|attribute| ancestors.contains(&attribute.owner));
        let inherited = attributes.map(|attribute| RetiredMember {
            names: [&attribute.name].into_iter().chain(&attribute.former_names).cloned().collect(),
            ty: Some(attribute.ty.clone()),
            bounds: attribute.bounds,
            is_readable: !attribute.is_transient,
        });
        let retired =
            retired.iter().filter(|(owner, _)| ancestors.contains(owner)).map(|(_, it)| it.clone());
        RetiredType {
            names: [&decl.name].into_iter().chain(former_names(&decl.markers)).cloned().collect(),
            members: own
                .map(|member| self.member(model, member))
                .chain(inherited)
                .chain(retired)
                .collect(),
            ancestors: ancestors.into_iter().collect(),
        }
    }
}

/// Whether a file could mean something else by this name, on the type or one related to it.
fn is_taken(model: &Model, retired: &[(TypeIx, RetiredMember)], ty: TypeIx, name: &Name) -> bool {
    let is_it = |other: &Name| other.text == name.text;
    let is_called = |&member: &Member| {
        is_it(model.member_name(member)) || model.former_names(member).iter().any(is_it)
    };
    model
        .type_indexes()
        .any(|other| model.is_a(other, ty) && model[other].members.iter().any(is_called))
        || retired
            .iter()
            .any(|(owner, member)| model.overlap(ty, *owner) && member.names.iter().any(is_it))
}
