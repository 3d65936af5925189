//! A model's declaration, as programs can read it.

use std::{fmt, ptr};

use super::{Bounds, MemberInfo, RawSchema, Shape, Stored, TypeInfo, TypeIx};

/// The types and members of a model, from its constant `SCHEMA`.
#[derive(Clone, Copy)]
pub struct Schema(pub(crate) &'static RawSchema);

/// What `SCHEMA` holds.
pub const fn reflect(schema: &'static RawSchema) -> Schema {
    Schema(schema)
}

impl Schema {
    /// The model's name.
    #[must_use]
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// The doc comment of the `model` line.
    #[must_use]
    pub fn docs(self) -> &'static str {
        self.0.docs
    }

    /// The entities and relations, in declaration order.
    pub fn types(self) -> impl ExactSizeIterator<Item = TypeSchema> + Clone {
        self.0.type_indexes().map(move |index| TypeSchema { schema: self.0, index })
    }

    /// The type with this name. Takes time linear in the number of types.
    #[must_use]
    pub fn type_named(self, name: &str) -> Option<TypeSchema> {
        self.types().find(|ty| ty.name() == name)
    }
}

/// An entity or a relation of a [`Schema`].
#[derive(Clone, Copy)]
pub struct TypeSchema {
    schema: &'static RawSchema,
    index: TypeIx,
}

impl TypeSchema {
    fn info(self) -> &'static TypeInfo {
        self.schema.ty(self.index)
    }

    /// Its name, as declared.
    #[must_use]
    pub fn name(self) -> &'static str {
        self.info().name
    }

    /// Its doc comment.
    #[must_use]
    pub fn docs(self) -> &'static str {
        self.info().docs
    }

    /// Whether it is declared with `relation`.
    #[must_use]
    pub fn is_relation(self) -> bool {
        self.info().is_relation
    }

    /// Whether it is declared with `abstract`.
    #[must_use]
    pub fn is_abstract(self) -> bool {
        self.info().is_abstract
    }

    /// The types that it inherits from directly.
    pub fn parents(self) -> impl ExactSizeIterator<Item = Self> + Clone {
        self.info().parents.iter().map(move |&index| Self { index, ..self })
    }

    /// The inherited members, those in its braces, then inverses and shortcuts.
    pub fn members(self) -> impl ExactSizeIterator<Item = MemberSchema> + Clone {
        self.schema
            .members_of(self.index)
            .map(move |info| MemberSchema { schema: self.schema, info })
    }

    /// The member with this name. Takes time linear in the number of members.
    #[must_use]
    pub fn member_named(self, name: &str) -> Option<MemberSchema> {
        self.members().find(|member| member.name() == name)
    }
}

/// What kind of member something is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MemberKind {
    /// A stored value.
    Attribute,
    /// The declared end of a link.
    Link,
    /// A `!` link of a relation.
    Role,
    /// The way back from a link or a role.
    Inverse,
    /// The way from the player of one role to that of another.
    Shortcut,
    /// `name: Type = expression`.
    Derived,
    /// `fn name(…) -> Type = expression`.
    Method,
}

/// A member of a [`TypeSchema`].
#[derive(Clone, Copy)]
pub struct MemberSchema {
    schema: &'static RawSchema,
    info: &'static MemberInfo,
}

impl MemberSchema {
    /// Its name in snake case, as errors and changes give it.
    #[must_use]
    pub fn name(self) -> &'static str {
        self.info.name
    }

    /// Its doc comment.
    #[must_use]
    pub fn docs(self) -> &'static str {
        self.info.docs
    }

    /// What kind of member it is.
    #[must_use]
    pub fn kind(self) -> MemberKind {
        self.info.kind
    }

    /// The type that declares it.
    #[must_use]
    pub fn declared_by(self) -> TypeSchema {
        TypeSchema { schema: self.schema, index: self.info.owner }
    }

    /// The type of one of its values, such as `u32` or `Teacher`.
    #[must_use]
    pub fn type_name(self) -> &'static str {
        self.info.type_name
    }

    /// That type, if its values are objects. Takes time linear in the number of types.
    #[must_use]
    pub fn target(self) -> Option<TypeSchema> {
        Schema(self.schema).type_named(self.info.type_name)
    }

    /// How many values it holds.
    #[must_use]
    pub fn bounds(self) -> Bounds {
        self.info.bounds
    }

    /// The other end of its link, if it is an end and that one has a name.
    #[must_use]
    pub fn opposite(self) -> Option<Self> {
        let Some(Stored::End(end)) = self.info.stored else { return None };
        let opposite = self.schema.opposite(end);
        TypeSchema { schema: self.schema, index: opposite.owner }.member_named(opposite.name)
    }

    /// Whether it is marked `#[owns]`.
    #[must_use]
    pub fn owns(self) -> bool {
        matches!(self.info.stored, Some(Stored::End(end)) if self.schema.end(end).shape == Shape::Owns)
    }
}

macro_rules! by_identity {
    ($($ty:ident: |$this:ident| $identity:expr,)*) => {$(
        impl PartialEq for $ty {
            fn eq(&self, other: &Self) -> bool {
                let identity = |$this: Self| $identity;
                ptr::eq(identity(*self), identity(*other))
            }
        }

        impl Eq for $ty {}

        impl std::hash::Hash for $ty {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.name().hash(state);
            }
        }

        impl fmt::Debug for $ty {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}({})", stringify!($ty), self.name())
            }
        }
    )*};
}

by_identity! {
    Schema: |schema| schema.0,
    TypeSchema: |ty| ty.info(),
    MemberSchema: |member| member.info,
}
