//! Which members are fields of the struct that describes a new object, such as `NewStudent`.

use super::{AttributeIx, EndIx, EndKind, Member, Model, TypeIx};

/// A stored member.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Field {
    Attribute(AttributeIx),
    End(EndIx),
}

impl From<Field> for Member {
    fn from(field: Field) -> Self {
        match field {
            Field::Attribute(attribute) => Self::Attribute(attribute),
            Field::End(end) => Self::End(end),
        }
    }
}

impl Model {
    /// The fields of a type's `New…` struct, in declaration order: inherited ones first, and
    /// inverses last.
    pub fn fields(&self, ty: TypeIx) -> impl Iterator<Item = Field> {
        let fields = self[ty].members.iter().filter_map(|&member| match member {
            Member::Attribute(attribute) if !self[attribute].is_serial => {
                Some(Field::Attribute(attribute))
            }
            Member::End(end) if self.is_field(end) => Some(Field::End(end)),
            _ => None,
        });
        let is_inverse =
            |field: &Field| matches!(*field, Field::End(end) if !self[end].kind.is_declared());
        fields.clone().filter(move |field| !is_inverse(field)).chain(fields.filter(is_inverse))
    }

    pub(super) fn is_field(&self, end: EndIx) -> bool {
        let bounds = self[end].bounds;
        match self[end].kind {
            EndKind::Declared | EndKind::Role if bounds.is_many() => {
                bounds.is_required() && !self.opposite(end).bounds.is_required()
            }
            EndKind::Declared | EndKind::Role => true,
            EndKind::Inverse => bounds.is_required() && !bounds.is_many(),
            EndKind::RoleInverse => false,
        }
    }

    /// Whether `New…::new` takes the field as an argument.
    pub fn is_argument(&self, field: Field) -> bool {
        let has_default =
            matches!(field, Field::Attribute(a) if self[a].default.is_some() || self[a].is_serial);
        self.member_bounds(field.into()).is_required() && !has_default
    }
}
