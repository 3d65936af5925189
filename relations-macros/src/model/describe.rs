//! Prints members and types as they are declared, for the generated docs and for errors.

use super::{Declared, Derived, DerivedIx, EndKind, Member, Model, OnDelete, Shape, Signature};
use crate::multiplicity::Multiplicity;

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

    /// Like [`Self::declaration`], with the member's markers and its expression.
    pub fn declaration_in_full(&self, member: Member) -> String {
        let mut markers = String::new();
        let mut mark =
            |applies: bool, marker: &str| markers.extend(applies.then(|| format!("#[{marker}] ")));
        for key in self.keys_on(self.member_owner(member), member) {
            let is_serial = matches!(member, Member::Attribute(it) if self[it].is_serial);
            mark(!self[key].is_unique, "index");
            mark(self[key].is_unique, if is_serial { "serial" } else { "unique" });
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
                mark(self[derived].cached.is_some(), self[derived].cache_marker());
                // This does not print the body's tokens, because an editor would put a space around
                // every dot.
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

    /// `Student::avg_grade`, or for a query its name alone.
    pub fn qualified_name(&self, derived: DerivedIx) -> String {
        let Derived { name, owner, .. } = &self[derived];
        owner.map_or(name.to_string(), |owner| format!("{}::{name}", self[owner].name))
    }

    /// The words " through `within`", for an error about `cached` that points into the expression
    /// of `within`. They are left out if the two are the same.
    pub fn through(&self, cached: DerivedIx, within: DerivedIx) -> String {
        if within == cached {
            String::new()
        } else {
            format!(" through `{}`", self.qualified_name(within))
        }
    }

    /// A type and a multiplicity as they are declared, such as `Student*`. A `!` is left out.
    pub fn spell(&self, ty: &Declared, multiplicity: Multiplicity) -> String {
        let mut spelling = match ty {
            Declared::Object(ty) => self[*ty].name.to_string(),
            Declared::Value(ty) => ty.to_string(),
            Declared::Tuple(parts) => {
                let label = |name: &Option<String>| {
                    name.as_ref().map_or(String::new(), |name| format!("{name}: "))
                };
                let parts: Vec<String> = parts
                    .iter()
                    .map(|(name, ty)| label(name) + &self.spell(ty, Multiplicity::One))
                    .collect();
                format!("({})", parts.join(", "))
            }
        };
        spelling.extend((multiplicity != Multiplicity::One).then(|| multiplicity.symbol()));
        spelling
    }

    /// The declaration of a derived member or a function, with `…` for its expression.
    pub fn derived_declaration(&self, derived: DerivedIx) -> String {
        let Derived { name, is_function, is_plural, result, .. } = &self[derived];
        let spell = |signature: &Signature| self.spell(&signature.ty, signature.multiplicity);
        let arguments =
            self[derived].arguments().iter().map(|(name, ty)| format!("{name}: {}", spell(ty)));
        let parameters: Vec<String> =
            is_plural.then(|| "these".to_owned()).into_iter().chain(arguments).collect();
        match result {
            None => format!("{name} …"),
            Some(result) if *is_function => {
                format!("fn {name}({}) -> {} = …", parameters.join(", "), spell(result))
            }
            Some(result) => format!("{name}: {} = …", spell(result)),
        }
    }
}
