//! Adds `#[unique]` keys and indexes, and names their look-up methods.

use super::Resolver;
use super::markers::KeyMarker;
use super::namespace::Definition;
use crate::diagnostic::{Result, error, list};
use crate::model::{Declared, Key, KeyIx, Meaning, Member, Name, TypeIx};
use crate::syntax::unraw;

/// The most members of one key or index, which is also the most that PostgreSQL takes.
const MAX_COLUMNS: usize = 32;

impl Resolver<'_> {
    pub(super) fn add_keys(&mut self) {
        for (owner, names, marker) in std::mem::take(&mut self.pending_keys) {
            if let Some(extra) = names.get(MAX_COLUMNS) {
                let message = format!(
                    "a key or an index can have {MAX_COLUMNS} members, and this has {}",
                    names.len()
                );
                self.diagnostics
                    .push(error(extra.span, message).help("join some of them in one attribute"));
                continue;
            }
            let mut members = Vec::new();
            for name in &names {
                match self.model.member_named(owner, &name.text) {
                    Some(member) => {
                        if !marker.members.is_empty() {
                            self.model.mention(Meaning::Member(member), name.span);
                        }
                        let checked = self.key_member(member, name, &members, marker.is_unique);
                        members.extend(self.diagnostics.report(checked));
                    }
                    None => self.diagnostics.push(self.model.unknown_member(owner, name)),
                }
            }
            if members.len() == names.len() {
                self.add_key(owner, members, &marker);
            }
        }
    }

    /// Checks that `member` can be the next member of a key or an index.
    fn key_member(
        &self,
        member: Member,
        name: &Name,
        earlier: &[Member],
        is_unique: bool,
    ) -> Result<Member> {
        let (what, made_of) = match is_unique {
            true => ("a key", "a key is made of `!` and `?` attributes and to-one ends"),
            false => ("an index", "an index is made of `!` and `?` attributes"),
        };
        let (reason, help) = match member {
            _ if earlier.contains(&member) => ("it is listed twice", "remove one"),
            _ if !is_unique && self.model.is_model_type => {
                ("a model type has none", "declare the index in each model")
            }
            Member::Derived(derived) if !is_unique && self.model[derived].cached.is_none() => {
                ("it is neither stored nor cached", "add `#[cached]`")
            }
            Member::Shortcut(_) | Member::Derived(_) if is_unique => ("it is not stored", made_of),
            _ if self.model.member_bounds(member).is_many() => ("it can hold many values", made_of),
            Member::Attribute(attribute) if is_unique && self.model[attribute].ty.is_float() => {
                ("floats are not `Eq` or `Hash`", "use an integer, or a type that wraps the float")
            }
            Member::Attribute(attribute) if is_unique && self.model[attribute].is_transient => (
                "it is `#[transient]`",
                "an undo or a load could then repeat a key; remove one of the markers",
            ),
            Member::Attribute(_) => return Ok(member),
            Member::End(_) if is_unique => return Ok(member),
            _ => match self.model.member_signature(member).ty {
                Declared::Value(_) => return Ok(member),
                Declared::Object(_) => ("objects have no order", made_of),
                Declared::Tuple(_) => {
                    ("it is a product", "cache each part, and list them: `#[index(a, b)]`")
                }
            },
        };
        Err(error(name.span, format!("`{name}` cannot be part of {what}: {reason}")).help(help))
    }

    fn add_key(
        &mut self,
        owner: TypeIx,
        members: Vec<Member>,
        &KeyMarker { is_unique, place, .. }: &KeyMarker,
    ) {
        let ty = unraw(&self.model[owner].name);
        let names: Vec<&str> =
            members.iter().map(|&member| self.model.member_name(member).text.as_str()).collect();
        let objects = Name::implied_from(&ty, !is_unique, place.end);
        let name = Name::implied(format!("{objects}_by_{}", names.join("_and_")), place.end);
        let what = if is_unique { "look-up" } else { "index" };
        let definition =
            Definition::new(format!("the {what} of `{ty}` by {}", list(&names)), name.span);
        let help = "remove one of them, or rename a member";
        if self.model_methods.define(
            &name.ident(),
            definition,
            "on the model",
            help,
            self.diagnostics,
        ) {
            let key = KeyIx(self.model.keys.len());
            members
                .iter()
                .for_each(|&member| self.model.keys_by_member.entry(member).or_default().push(key));
            let is_lazy = members.iter().any(|&member| match member {
                Member::Attribute(attribute) => self.model[attribute].is_transient,
                _ => member.derived().is_some(),
            });
            self.model.keys.push(Key { name, owner, members, is_unique, is_lazy });
            self.model[owner].keys.push(key);
        }
    }
}
