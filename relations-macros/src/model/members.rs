//! The properties that all kinds of member have: a name, docs, an owner, a type and bounds.

use proc_macro2::TokenStream;

use super::{Declared, Member, Model, Name, Signature, TypeIx, ValueType};
use crate::multiplicity::{Bounds, Multiplicity};

impl Model {
    pub fn member_name(&self, member: Member) -> &Name {
        match member {
            Member::Attribute(attribute) => &self[attribute].name,
            Member::End(end) => &self[end].name,
            Member::Shortcut(shortcut) => &self[shortcut].name,
            Member::Derived(derived) => &self[derived].name,
        }
    }

    pub fn member_docs(&self, member: Member) -> &TokenStream {
        match member {
            Member::Attribute(attribute) => &self[attribute].docs,
            Member::End(end) => &self[end].docs,
            Member::Shortcut(shortcut) => &self[shortcut].docs,
            Member::Derived(derived) => &self[derived].docs,
        }
    }

    pub fn former_names(&self, member: Member) -> &[Name] {
        match member {
            Member::Attribute(attribute) => &self[attribute].former_names,
            Member::End(end) => &self[end].former_names,
            Member::Shortcut(_) | Member::Derived(_) => &[],
        }
    }

    pub fn member_bounds(&self, member: Member) -> Bounds {
        match member {
            Member::Attribute(attribute) => self[attribute].bounds,
            Member::End(end) => self[end].bounds,
            Member::Shortcut(shortcut) => self[self[shortcut].inverse].bounds,
            Member::Derived(derived) => self[derived]
                .result
                .as_ref()
                .map_or(Multiplicity::Many, |result| result.multiplicity)
                .into(),
        }
    }

    pub fn member_named(&self, ty: TypeIx, name: &str) -> Option<Member> {
        self[ty].members.iter().copied().find(|&member| self.member_name(member).text == name)
    }

    /// The type that declares a member.
    pub fn member_owner(&self, member: Member) -> TypeIx {
        match member {
            Member::Attribute(attribute) => self[attribute].owner,
            Member::End(end) => self[end].owner,
            Member::Shortcut(shortcut) => self[self[shortcut].inverse].owner,
            Member::Derived(derived) => self[derived].owner.unwrap_or(TypeIx(0)),
        }
    }

    pub fn member_signature(&self, member: Member) -> Signature {
        let ty = match member {
            Member::Attribute(attribute) => Declared::Value(self[attribute].ty.clone()),
            Member::End(end) => Declared::Object(self.target(end)),
            Member::Shortcut(shortcut) => Declared::Object(self.target(self.far_role(shortcut))),
            // Only `execute` declares no result. It is not a member, so the fallback is never used.
            Member::Derived(derived) => self[derived]
                .result
                .as_ref()
                .map_or(Declared::Value(ValueType::String), |result| result.ty.clone()),
        };
        Signature { ty, multiplicity: self.member_bounds(member).multiplicity() }
    }
}
