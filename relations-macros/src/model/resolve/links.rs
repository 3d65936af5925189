//! Adds links. One declared member gives two ends, or one end that is its own opposite if the link
//! is symmetric, as in `friends: Student* <- * friends`.

use proc_macro2::TokenStream;

use super::Resolver;
use super::markers::{Settings, Site, settings};
use crate::diagnostic::{Diagnostic, Place, error};
use crate::model::{End, EndIx, EndKind, Member, Name, OnDelete, Shape, TypeIx, TypeKind};
use crate::multiplicity::Multiplicity;
use crate::syntax::{MemberDecl, unraw};

impl Resolver<'_> {
    pub(super) fn add_link(&mut self, owner: TypeIx, target: TypeIx, decl: MemberDecl) -> bool {
        let Settings {
            docs,
            keys,
            on_delete,
            owns,
            acyclic,
            ordered,
            former_names,
            record,
            sql,
            ..
        } = settings(decl.markers, Site::Link, self.diagnostics);
        let is_role =
            self.model[owner].kind == TypeKind::Relation && decl.bounds == Multiplicity::One.into();
        let implied = |ty: TypeIx, is_many, span| {
            Name::implied_from(&unraw(&self.model[ty].name), is_many, span)
        };
        let name = decl
            .name
            .as_ref()
            .map_or_else(|| implied(target, false, decl.ty.place.start), Name::written);
        let place =
            Place::from(name.span).to(decl.inverse.as_ref().map_or(decl.ty.place, |i| i.place));

        let (inverse_name, mut inverse_bounds) = match &decl.inverse {
            None => (name.converse(), Multiplicity::new(false, owns.is_none()).into()),
            Some(inverse) => {
                let unwritten = || implied(owner, inverse.bounds.is_many(), inverse.place.end);
                (inverse.name.as_ref().map_or_else(unwritten, Name::written), inverse.bounds)
            }
        };
        // Only a name that is written twice makes a link symmetric. An implied one that happens to
        // match is reported as a clash.
        let is_symmetric = owner == target
            && !is_role
            && !inverse_name.is_implied
            && inverse_name.text == name.text;
        if is_symmetric && inverse_bounds != decl.bounds {
            let message = format!(
                "`{name}` is its own inverse, so it cannot be both `{}` and `{inverse_bounds}`",
                decl.bounds
            );
            let help =
                "write the same multiplicity on both sides, or give the inverse another name";
            self.diagnostics.push(error(place, message).help(help));
        }

        let shapes = match (owns, acyclic) {
            (Some(marker), _) | (_, Some(marker)) if is_symmetric => {
                let message =
                    format!("`{name}` is its own inverse, so each of its links would be a cycle");
                self.diagnostics.push(
                    error(marker, message)
                        .help("give the inverse another name, or remove the marker"),
                );
                [Shape::Plain; 2]
            }
            (Some(_), _) => [Shape::Owns, Shape::OwnedBy],
            (None, Some(_)) => [Shape::Acyclic; 2],
            (None, None) => [Shape::Plain; 2],
        };
        if let (Shape::Owns, Some(inverse), true) =
            (shapes[0], &decl.inverse, inverse_bounds.is_many())
        {
            let several = error(
                inverse.place,
                format!("an object has one owner at most, so this cannot be `{inverse_bounds}`"),
            );
            self.diagnostics
                .push(several.help("write `<- ?`, or `<- !` if it must have this owner"));
            inverse_bounds = Multiplicity::Optional.into();
        }

        let ordered = self.only_in_a_model("ordered", ordered);
        let is_orderable = is_role && inverse_bounds.is_many() && !inverse_name.is_hidden();
        if let (Some(marker), false) = (ordered, is_orderable) {
            self.diagnostics.push(unorderable(marker, &name, is_role));
        }
        let end = EndIx(self.model.ends.len());
        let opposite = if is_symmetric { end } else { EndIx(end.0 + 1) };
        self.model.ends.push(End {
            name: name.clone(),
            docs,
            owner,
            opposite,
            bounds: decl.bounds,
            kind: if is_role { EndKind::Role } else { EndKind::Declared },
            on_delete: on_delete.unwrap_or(if is_role {
                OnDelete::Cascade
            } else {
                OnDelete::Unlink
            }),
            shape: shapes[0],
            can_cycle: false,
            is_ordered: false,
            far_roles: Vec::new(),
            former_names: former_names.iter().map(Name::written).collect(),
            place,
        });
        let (what, help) = match (is_role, name.is_implied) {
            (true, true) => {
                ("a role's implied name", "name the roles, as in `first: Type <- * inverse`")
            }
            (true, false) => ("a role", "rename one of them"),
            (false, _) => ("a link", "rename one of them"),
        };
        if !self.name_member(owner, Member::End(end), what.to_owned(), help) {
            self.model.ends.pop();
            self.model[target].is_partial = true;
            return false;
        }
        self.model[owner].ends.push(end);
        self.record_markers.members.extend(record.map(|marker| (Member::End(end), marker)));
        self.pending_keys.extend(keys.into_iter().map(|key| (owner, vec![name.clone()], key)));

        if !is_symmetric {
            self.model.ends.push(End {
                name: inverse_name,
                docs: TokenStream::new(),
                owner: target,
                opposite: end,
                bounds: inverse_bounds,
                kind: if is_role { EndKind::RoleInverse } else { EndKind::Inverse },
                on_delete: if shapes[1] == Shape::OwnedBy {
                    OnDelete::Cascade
                } else {
                    OnDelete::Unlink
                },
                shape: shapes[1],
                can_cycle: false,
                is_ordered: ordered.is_some() && is_orderable,
                far_roles: Vec::new(),
                former_names: Vec::new(),
                place,
            });
            self.model[target].ends.push(opposite);
        }
        self.add_sql_marker(owner, Some(Member::End(end)), sql);
        true
    }

    /// Makes each named inverse a member of its type. This runs after all written members are
    /// added, so that a clash is reported at the inverse.
    pub(super) fn name_inverses(&mut self) {
        for end in self.model.end_indexes() {
            let End { name, owner, kind, .. } = &self.model[end];
            if name.is_hidden() || kind.is_declared() {
                continue;
            }
            let (owner, target) = (*owner, self.model.target(end));
            let declared =
                format!("`{}::{}`", self.model[target].name, self.model.opposite(end).name);
            let is_declared_twice = matches!(
                self.model.member_named(owner, &name.text),
                Some(Member::End(other)) if self.model[other].kind == EndKind::Declared
                    && self.model.target(other) == target
            );
            let (what, help) = if name.is_implied {
                ("the implied inverse", "write a name for the inverse after its multiplicity")
            } else if is_declared_twice {
                ("the inverse", "`<-` declares both ends of a link, so declare it on one side only")
            } else {
                ("the inverse", "rename one of them")
            };
            if !self.name_member(owner, Member::End(end), format!("{what} of {declared}"), help) {
                self.model[end].name = self.model.opposite(end).name.converse();
                self.model[owner].is_partial = true;
            }
        }
    }
}

fn unorderable(marker: Place, name: &Name, is_role: bool) -> Diagnostic {
    if is_role {
        let message = format!("the role `{name}` has no to-many inverse to put in order");
        return error(marker, message).help("give it one with a name: `<- * inverse`");
    }
    error(marker, format!("`#[ordered]` belongs on a role, and `{name}` is not one"))
        .help("remove it; any other to-many end can be reordered as it is")
}
