//! `#[unique]` keys and indexes, and the names of their methods.

use super::Resolver;
use super::markers::KeyMarker;
use super::namespace::Claim;
use crate::diagnostic::{Result, error, list};
use crate::model::{Declared, Key, KeyIx, Meaning, Member, Name, TypeIx};
use crate::syntax::unraw;

/// The most members of one key or index, which is also the most that PostgreSQL takes.
const MOST_PARTS: usize = 32;

impl Resolver<'_> {
    pub(super) fn add_keys(&mut self) {
        for (owner, names, marker) in std::mem::take(&mut self.pending_keys) {
            if let Some(extra) = names.get(MOST_PARTS) {
                let message = format!(
                    "a key or an index can have {MOST_PARTS} members, and this has {}",
                    names.len()
                );
                self.diagnostics
                    .push(error(extra.span, message).help("join some of them in one attribute"));
                continue;
            }
            let mut parts = Vec::new();
            for name in &names {
                match self.model.member_named(owner, &name.text) {
                    Some(member) => {
                        if !marker.members.is_empty() {
                            self.model.mention(Meaning::Member(member), name.span);
                        }
                        let part = self.part(member, name, &parts, marker.is_unique);
                        parts.extend(self.diagnostics.report(part));
                    }
                    None => self.diagnostics.push(self.model.unknown_member(owner, name)),
                }
            }
            if parts.len() == names.len() {
                self.add_key(owner, parts, &marker);
            }
        }
    }

    fn part(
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
        parts: Vec<Member>,
        &KeyMarker { is_unique, place, .. }: &KeyMarker,
    ) {
        let ty = unraw(&self.model[owner].name);
        let members: Vec<&str> =
            parts.iter().map(|&part| self.model.member_name(part).text.as_str()).collect();
        let objects = Name::implied_from(&ty, !is_unique, place.end);
        let name = Name::implied(format!("{objects}_by_{}", members.join("_and_")), place.end);
        let what = if is_unique { "look-up" } else { "index" };
        let claim = Claim::new(format!("the {what} of `{ty}` by {}", list(&members)), name.span);
        let help = "remove one of them, or rename a member";
        if self.model_methods.claim(&name.ident(), claim, "on the model", help, self.diagnostics) {
            let key = KeyIx(self.model.keys.len());
            parts
                .iter()
                .for_each(|&part| self.model.keys_by_column.entry(part).or_default().push(key));
            let is_lazy = parts.iter().any(|&part| match part {
                Member::Attribute(attribute) => self.model[attribute].is_transient,
                _ => part.derived().is_some(),
            });
            self.model.keys.push(Key { name, owner, columns: parts, is_unique, is_lazy });
            self.model[owner].keys.push(key);
        }
    }
}
