//! `#[unique]` keys and their look-up methods.

use super::name::{snake_case, unraw};
use super::namespace::Claim;
use super::resolve::Resolver;
use super::{Field, Key, KeyIx, Member, Name, TypeIx};
use crate::diagnostic::{Place, Result, error, list};

impl Resolver<'_> {
    pub(super) fn add_keys(&mut self) {
        for (owner, names, place) in std::mem::take(&mut self.pending_keys) {
            let mut parts = Vec::new();
            for name in &names {
                match self.model.member_named(owner, &name.text) {
                    Some(member) => {
                        parts.extend(self.diagnostics.report(self.part(member, name, &parts)))
                    }
                    None => self.diagnostics.push(self.model.unknown_member(owner, name)),
                }
            }
            if parts.len() == names.len() {
                self.add_key(owner, parts, place);
            }
        }
    }

    fn part(&self, member: Member, name: &Name, earlier: &[Field]) -> Result<Field> {
        let (reason, help) = match member {
            _ if earlier.iter().any(|&part| member == part.into()) => {
                ("it is listed twice", "remove one")
            }
            Member::Shortcut(_) | Member::Derived(_) => {
                ("it is not stored", "a key is made of attributes and to-one ends")
            }
            _ if self.model.member_bounds(member).is_many() => {
                ("it can hold many values", "a key is made of `!` and `?` members")
            }
            Member::Attribute(attribute) if self.model[attribute].ty.is_float() => {
                ("floats are not `Eq` or `Hash`", "use an integer, or a type that wraps the float")
            }
            Member::Attribute(attribute) => return Ok(Field::Attribute(attribute)),
            Member::End(end) => return Ok(Field::End(end)),
        };
        Err(error(name.span, format!("`{name}` cannot be part of a key: {reason}")).help(help))
    }

    fn add_key(&mut self, owner: TypeIx, parts: Vec<Field>, place: Place) {
        let ty = unraw(&self.model[owner].name);
        let members: Vec<&str> =
            parts.iter().map(|&part| self.model.member_name(part.into()).text.as_str()).collect();
        let name =
            Name::implied(format!("{}_by_{}", snake_case(&ty), members.join("_and_")), place.end);
        let claim = Claim::new(format!("the look-up of `{ty}` by {}", list(&members)), name.span);
        let help = "remove one of the keys, or rename a member";
        if self.model_methods.claim(&name.ident(), claim, "on the model", help, self.diagnostics) {
            let key = KeyIx(self.model.keys.len());
            parts.iter().for_each(|&part| {
                self.model.keys_by_part.entry(part.into()).or_default().push(key)
            });
            self.model.keys.push(Key { name, owner, parts });
            self.model[owner].keys.push(key);
        }
    }
}
