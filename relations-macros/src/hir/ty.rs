//! The types of expressions. They are independent of multiplicity.

use proc_macro2::TokenStream;

use super::algebra;
use crate::diagnostic::list;
use crate::model::{Declared, Member, Model, TypeIx, ValueType};

#[derive(Clone)]
pub enum Ty {
    Object(TypeIx),
    /// Objects with several most specific supertypes in common, as `a ++ b` can have with multiple
    /// inheritance. The context picks one.
    Common(Vec<TypeIx>),
    /// A number, `bool` or `char`.
    Primitive(&'static str),
    Text(Hold),
    /// Any other Rust type, which only rustc can check. The tokens are `None` for the result of
    /// Rust code, whose type the macro cannot know.
    Rust(Option<TokenStream>, Hold),
    /// A product, whose parts may have names.
    Tuple(Vec<(Option<String>, Ty)>),
    /// A number literal or `none`, whose type is *open* until its context decides it.
    Open(Open),
}

/// Whether generated code borrows or owns a value that is not `Copy`. Tracking this lets it read
/// stored values without cloning them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hold {
    /// `&str` or `&T`.
    Borrowed,
    /// `String` or `T`.
    Owned,
    /// `Cow<str>`, where one branch borrows and the other owns.
    Either,
}

/// What an open type can still become. Each variant allows less than the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Open {
    Anything,
    Integer,
    Float,
}

impl Ty {
    pub const BOOL: Self = Self::Primitive("bool");
    pub const INT: Self = Self::Primitive("i64");
    /// The type of what Rust code returns.
    pub const UNKNOWN: Self = Self::Rust(None, Hold::Owned);

    pub fn of_value(ty: &ValueType, hold: Hold) -> Self {
        match ty {
            ValueType::Primitive(name) => Self::Primitive(name),
            ValueType::String => Self::Text(hold),
            ValueType::Other(tokens) => Self::Rust(Some(tokens.clone()), hold),
        }
    }

    pub fn of(ty: &Declared, hold: Hold) -> Self {
        match ty {
            Declared::Object(ty) => Self::Object(*ty),
            Declared::Value(ty) => Self::of_value(ty, hold),
            Declared::Tuple(parts) => Self::Tuple(
                parts.iter().map(|(name, ty)| (name.clone(), Self::of(ty, hold))).collect(),
            ),
        }
    }

    /// The type as a declaration would state it, or `None` if only rustc knows it.
    pub fn declared(&self) -> Option<Declared> {
        Some(Declared::Value(match self {
            Self::Object(ty) => return Some(Declared::Object(*ty)),
            Self::Tuple(parts) => {
                let parts = parts.iter().map(|(name, ty)| Some((name.clone(), ty.declared()?)));
                return parts.collect::<Option<_>>().map(Declared::Tuple);
            }
            Self::Primitive(name) => ValueType::Primitive(name),
            Self::Text(_) => ValueType::String,
            Self::Rust(spelling, _) => ValueType::Other(spelling.clone()?),
            Self::Open(_) | Self::Common(_) => return self.or_default().declared(),
        }))
    }

    /// The type to use where the context decides nothing: `i64` or `f64` for an open type, and the
    /// first of several common supertypes.
    pub fn or_default(&self) -> Self {
        match self {
            Self::Open(Open::Float) => Self::Primitive("f64"),
            Self::Open(_) => Self::INT,
            Self::Common(types) => Self::Object(types[0]),
            settled => settled.clone(),
        }
    }

    /// The same type, borrowed or owned as `hold` says.
    pub fn held(&self, hold: Hold) -> Self {
        match self {
            Self::Text(_) => Self::Text(hold),
            Self::Rust(spelling, _) => Self::Rust(spelling.clone(), hold),
            Self::Tuple(parts) => {
                Self::Tuple(parts.iter().map(|(name, ty)| (name.clone(), ty.held(hold))).collect())
            }
            copied => copied.clone(),
        }
    }

    /// Whether generated code can copy a value freely.
    pub fn is_copy(&self) -> bool {
        match self {
            Self::Text(hold) | Self::Rust(_, hold) => *hold == Hold::Borrowed,
            Self::Tuple(parts) => parts.iter().all(|(_, ty)| ty.is_copy()),
            _ => true,
        }
    }

    /// The types that every one of these objects has; none if they are not objects.
    pub fn object_types(&self) -> &[TypeIx] {
        match self {
            Self::Object(ty) => std::slice::from_ref(ty),
            Self::Common(types) => types,
            _ => &[],
        }
    }

    pub fn is_object(&self) -> bool {
        !self.object_types().is_empty()
    }

    pub fn is_rust(&self) -> bool {
        matches!(self, Self::Rust(..))
    }

    pub fn is_bool(&self) -> bool {
        matches!(self, Self::Primitive("bool"))
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Self::Primitive("f32" | "f64") | Self::Open(Open::Float))
    }

    /// Whether it is a number, or can still become one.
    pub fn is_number(&self) -> bool {
        matches!(self, Self::Open(_))
            || matches!(self, Self::Primitive(name) if !["bool", "char"].contains(name))
    }

    pub fn is_integer(&self) -> bool {
        self.is_number() && !self.is_float()
    }

    /// Whether it is a literal number with no type yet.
    pub fn is_open_number(&self) -> bool {
        matches!(self, Self::Open(Open::Integer | Open::Float))
    }

    pub fn is_unsigned(&self) -> bool {
        matches!(self, Self::Primitive(name) if name.starts_with('u'))
    }

    pub fn describe(&self, model: &Model) -> String {
        match (self, self.declared()) {
            (Self::Open(Open::Anything), _) => "`none`".to_owned(),
            (Self::Open(Open::Integer), _) => "an integer".to_owned(),
            (Self::Open(Open::Float), _) => "a float".to_owned(),
            (Self::Common(types), _) => list(types.iter().map(|&ty| &model[ty].name)),
            (_, Some(declared)) => format!("`{}`", model.spell(&declared, algebra::ONE)),
            (Self::Tuple(parts), None) => format!("a product of {} parts", parts.len()),
            (_, None) => "a Rust value".to_owned(),
        }
    }
}

impl Model {
    /// The type of a member's values as reading it gives them.
    pub fn member_ty(&self, member: Member) -> Ty {
        let hold = if member.derived().is_some() { Hold::Owned } else { Hold::Borrowed };
        Ty::of(&self.member_signature(member).ty, hold)
    }
}
