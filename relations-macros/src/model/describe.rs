//! Members in words, for docs and errors.

use proc_macro2::Ident;

use super::{EndKind, Member, Model, Name, OnDelete, Shape, TypeIx, ValueType};
use crate::diagnostic::{Diagnostic, error, list, nearest};
use crate::multiplicity::Multiplicity;
use crate::syntax::unraw;

impl Model {
    /// The member in the notation of the manual, as in `advisor: Teacher? <- * advisees`.
    pub fn declaration(&self, member: Member) -> String {
        let here = self.declaration_here(member);
        match member {
            Member::End(end) if !self.opposite(end).name.is_hidden() => {
                format!("{here} <- {} {}", self.opposite(end).bounds, self.opposite(end).name)
            }
            Member::Shortcut(shortcut) => {
                let (inverse, role) = (self[shortcut].inverse, self.far_role(shortcut));
                format!("{here} = {}.{}", self[inverse].name, self[role].name)
            }
            _ => here,
        }
    }

    /// The same with its markers and its expression, for the docs.
    pub fn declaration_in_full(&self, member: Member) -> String {
        let mut markers = String::new();
        let mut mark =
            |applies: bool, marker: &str| markers.extend(applies.then(|| format!("#[{marker}] ")));
        for key in self.keys_on(self.member_owner(member), member) {
            let is_serial = matches!(member, Member::Attribute(it) if self[it].is_serial);
            mark(
                true,
                if !self[key].is_unique {
                    "index"
                } else if is_serial {
                    "serial"
                } else {
                    "unique"
                },
            );
        }
        mark(self.marked_acyclic.iter().any(|&(marked, _)| marked == member), "acyclic");
        let mut declaration = self.declaration(member);
        match member {
            Member::Attribute(attribute) => {
                mark(self[attribute].is_in_place, "in_place");
                mark(self[attribute].is_transient, "transient");
                self[attribute]
                    .default
                    .iter()
                    .for_each(|value| mark(true, &format!("default({value})")));
            }
            Member::End(end) if self[end].kind.is_declared() => {
                mark(self.opposite(end).is_ordered, "ordered");
                let end = &self[end];
                mark(end.shape == Shape::Owns, "owns");
                mark(end.shape == Shape::Acyclic, "acyclic");
                mark(end.on_delete == OnDelete::Restrict, "on_delete(restrict)");
                mark(
                    end.on_delete == OnDelete::Cascade && end.kind != EndKind::Role,
                    "on_delete(cascade)",
                );
            }
            Member::Derived(derived) => {
                mark(
                    self[derived].cached.is_some(),
                    if self[derived].is_invariant() { "invariant" } else { "cached" },
                );
                // Not from its tokens, which an editor prints with a space around every dot.
                if let Some(body) = &self[derived].body {
                    declaration = format!("{}{body}", declaration.trim_end_matches('…'));
                } else if self[derived].is_abstract {
                    declaration = format!("abstract {}", declaration.trim_end_matches(" = …"));
                }
            }
            Member::End(_) | Member::Shortcut(_) => {}
        }
        markers + &declaration
    }

    /// The member's name, type and multiplicity, as in `advisor: Teacher?`.
    pub fn declaration_here(&self, member: Member) -> String {
        if let Member::Derived(derived) = member {
            return self.derived_declaration(derived);
        }
        let ty = self.spell(&self.member_signature(member).ty, Multiplicity::One);
        let bounds = match self.member_bounds(member).to_string() {
            one if one == "!" => String::new(),
            count if count.len() > 1 => format!(" {count}"),
            symbol => symbol,
        };
        format!("{}: {ty}{bounds}", self.member_name(member))
    }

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

    /// For a name that should be a member of some type.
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

    /// An attribute's type in `owner` that looks like a misspelt entity, and that entity.
    pub fn misspelt_entity(&self, owner: TypeIx) -> Option<(String, &String)> {
        self.attributes.iter().filter(|attribute| attribute.owner == owner).find_map(|attribute| {
            let ValueType::Other(tokens) = &attribute.ty else { return None };
            let written = tokens.to_string();
            nearest(&written, self.types_by_name.keys()).map(|meant| (written, meant))
        })
    }
}
