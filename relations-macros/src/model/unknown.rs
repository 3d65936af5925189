//! The errors for names that resolve to nothing. They are not shown if an earlier error may have
//! dropped the declaration that the name refers to.

use proc_macro2::Ident;

use super::{Model, Name, TypeIx, ValueType};
use crate::diagnostic::{Diagnostic, error, list, nearest};
use crate::syntax::unraw;

impl Model {
    pub fn unknown_member(&self, ty: TypeIx, name: &Name) -> Diagnostic {
        if self[ty].is_partial || self.is_partial {
            return Diagnostic::already_reported();
        }
        let names = || self[ty].members.iter().map(|&member| &self.member_name(member).text);
        let otherwise = match self[ty].members.len() {
            0 => "it has no members".to_owned(),
            _ => format!("it has {}", list(names())),
        };
        let unknown = error(name.span, format!("`{}` has no member `{name}`", self[ty].name));
        unknown.suggest(&name.text, names(), otherwise)
    }

    /// The error for a `~name` where no type has a member of that name.
    pub fn unknown_anywhere(&self, name: &Ident) -> Diagnostic {
        if self.is_partial() || self.types.iter().any(|ty| ty.is_partial) {
            return Diagnostic::already_reported();
        }
        let names = self.original_members().map(|member| &self.member_name(member).text);
        let otherwise = "`~name` finds the objects whose member `name` holds a value";
        error(name, format!("no type has a member `{name}`")).suggest(
            &Name::written(name).text,
            names,
            otherwise,
        )
    }

    pub fn unknown_type(&self, name: &Ident) -> Diagnostic {
        if self.is_partial || self.types_by_name.contains_key(&unraw(name)) {
            return Diagnostic::already_reported();
        }
        let otherwise = format!(
            "declare `entity {name} {{ … }}` in this block; if `{name}` belongs to another model, \
             no link can lead to it, so keep its id or its key in an attribute"
        );
        error(name, format!("unknown entity `{name}`")).suggest(
            &unraw(name),
            self.types_by_name.keys(),
            otherwise,
        )
    }

    /// Finds an attribute of `owner` whose type looks like a misspelt entity. Returns both
    /// spellings.
    pub fn misspelt_entity(&self, owner: TypeIx) -> Option<(String, &String)> {
        self.attributes.iter().filter(|attribute| attribute.owner == owner).find_map(|attribute| {
            let ValueType::Other(tokens) = &attribute.ty else { return None };
            let written = tokens.to_string();
            nearest(&written, self.types_by_name.keys()).map(|meant| (written, meant))
        })
    }
}
