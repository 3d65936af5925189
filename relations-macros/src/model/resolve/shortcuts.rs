//! Adds the shortcuts of a relation. One with exactly two roles of its own gets a shortcut each
//! way, unless it declares some itself.

use proc_macro2::{Ident, TokenStream};

use super::Resolver;
use super::markers::{Settings, Site, settings};
use crate::diagnostic::{error, list};
use crate::model::{EndIx, Meaning, Member, Name, Shortcut, ShortcutIx, TypeIx};
use crate::syntax::ShortcutDecl;

impl Resolver<'_> {
    pub(super) fn add_shortcuts(&mut self, relation: TypeIx, written: Vec<ShortcutDecl>) {
        let roles: Vec<EndIx> = self.model.roles(relation).collect();
        let is_inherited = roles.iter().any(|&role| self.model[role].owner != relation);
        if let ([], &[a, b], false) =
            (&written[..], &roles[..], self.model[relation].is_partial || is_inherited)
        {
            for (from, to) in [(a, b), (b, a)] {
                let (role, is_many) =
                    (&self.model[to].name, self.model.opposite(from).bounds.is_many());
                let name = Name::implied_from(&role.text, is_many, role.span);
                self.add_shortcut(from, to, name, TokenStream::new());
            }
        }
        for ShortcutDecl { markers, sides: [left, right] } in written {
            let Settings { docs, acyclic, .. } =
                settings(markers, Site::Shortcut, self.diagnostics);
            let acyclic = self.only_in_a_model("acyclic", acyclic);
            let found = [&left, &right].map(|side| self.role(relation, &roles, &side.role));
            match found {
                [Some(a), Some(b)] if a != b => {
                    let added = self.add_shortcut(a, b, Name::written(&left.name), docs.clone());
                    self.model.marked_acyclic.extend(added.zip(acyclic));
                    self.add_shortcut(b, a, Name::written(&right.name), docs);
                }
                [Some(_), Some(_)] => self.diagnostics.push(
                    error(&right.role, format!("both sides of this shortcut are `{}`", right.role))
                        .help("a shortcut leads from one role to another"),
                ),
                _ => {}
            }
        }
    }

    fn role(&mut self, relation: TypeIx, roles: &[EndIx], written: &Ident) -> Option<EndIx> {
        let name = Name::written(written).text;
        let names = || roles.iter().map(|&role| &self.model[role].name.text);
        if let Some(position) = names().position(|role| *role == name) {
            self.model.mention(Meaning::Member(Member::End(roles[position])), written.span());
            let owner = self.model[roles[position]].owner;
            if owner != relation {
                let inherited = error(
                    written,
                    format!("`{written}` is an inherited role, which cannot have a shortcut here"),
                );
                self.diagnostics.push(inherited.help(format!(
                    "declare the shortcut in `{}`, or use a derived member",
                    self.model[owner].name
                )));
            }
            return (owner == relation).then_some(roles[position]);
        }
        let relation_name = &self.model[relation].name;
        if self.model.member_named(relation, &name).is_some() {
            let not_a_role =
                error(written, format!("`{written}` is not a role of `{relation_name}`"));
            self.diagnostics
                .push(not_a_role.help("the roles are the `!` members whose type is an entity"));
            self.model[relation].is_partial = true;
        } else if !self.model[relation].is_partial {
            let unknown = error(written, format!("`{relation_name}` has no role `{written}`"));
            self.diagnostics.push(unknown.suggest(
                &name,
                names(),
                format!("its roles are {}", list(names())),
            ));
        }
        None
    }

    fn add_shortcut(
        &mut self,
        from: EndIx,
        to: EndIx,
        name: Name,
        docs: TokenStream,
    ) -> Option<Member> {
        let (inverse, player) = (self.model[from].opposite, self.model.target(from));
        let far_roles = &mut self.model[inverse].far_roles;
        let far = far_roles.iter().position(|&role| role == to).unwrap_or_else(|| {
            far_roles.push(to);
            far_roles.len() - 1
        });

        let (from_name, to_name) = (&self.model[from].name, &self.model[to].name);
        let relation = &self.model[self.model[from].owner].name;
        let path = format!("from `{from_name}` to `{to_name}` in `{relation}`");
        let (what, help) = if name.is_implied {
            let help = format!(
                "name the shortcuts in `{relation}`: `{from_name}.some_name <-> {to_name}.other_name`"
            );
            (format!("the implied shortcut {path}"), help)
        } else {
            (format!("the shortcut {path}"), "rename one of them".to_owned())
        };
        let member = Member::Shortcut(ShortcutIx(self.model.shortcuts.len()));
        self.model.shortcuts.push(Shortcut { name, docs, inverse, far });
        if !self.name_member(player, member, what, &help) {
            self.model.shortcuts.pop();
            return None;
        }
        Some(member)
    }
}
