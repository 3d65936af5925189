//! What is marked `#[retired]`: no part of the model, but known to whatever opens older data.

use super::{Bounds, TypeIx};

/// All that a model has retired.
pub struct Retirements {
    /// The retired members of the types that remain, each with the type that declares it.
    pub members: &'static [(TypeIx, RetiredMember)],
    /// The retired types, in declaration order.
    pub types: &'static [RetiredType],
}

/// A type that has no objects any more.
pub struct RetiredType {
    /// Its name, and the former ones.
    pub names: &'static [&'static str],
    /// Those of its ancestors that remain.
    pub ancestors: &'static [TypeIx],
    /// Its stored members, except the ends that it has from those ancestors.
    pub members: &'static [RetiredMember],
}

/// An attribute or an end whose values are dropped.
pub struct RetiredMember {
    /// Its name, and the former ones.
    pub names: &'static [&'static str],
    /// Whether it is an end.
    pub is_link: bool,
    /// The type of one value, as the user would write it.
    pub type_name: &'static str,
    /// How many values it held.
    pub bounds: Bounds,
    /// Which of the model's readers of retired values takes them, if their type can be read.
    pub reader: Option<u16>,
}

impl Retirements {
    /// The value for a model that has retired nothing.
    pub const NONE: Self = Self { members: &[], types: &[] };
}

impl super::RawSchema {
    pub(crate) fn retired_type(&self, name: &str) -> Option<&'static RetiredType> {
        self.retired.types.iter().find(|ty| ty.names.contains(&name))
    }

    /// Finds a retired member of a type that remains, or of one of its ancestors.
    pub(crate) fn retired_member(&self, ty: TypeIx, name: &str) -> Option<&'static RetiredMember> {
        let members = self.retired.members.iter().filter(|(owner, _)| self.is_a(ty, *owner));
        members.map(|(_, member)| member).find(|member| member.names.contains(&name))
    }
}
