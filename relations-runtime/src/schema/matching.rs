//! Matches the types and members of another declaration with those of this one, by name.
//!
//! With `#[renamed_from(Singer)] entity Artist`, the name `Singer` matches `Artist`. A name that is
//! declared `#[retired]` matches as retired, and any other is refused. Loading a file, copying from
//! another model and migrating a database all use this, so that they accept and refuse the same
//! changes.

use hashbrown::HashMap;

use super::{EndIx, MemberInfo, RawSchema, RetiredMember, RetiredType, Stored, TypeIx};

/// What has become of a type that has objects.
#[derive(Clone, Copy)]
pub enum TypeMatch {
    /// It is this type today.
    Live(TypeIx),
    /// Its objects are left out.
    Retired(&'static RetiredType),
}

/// What has become of a stored member.
#[derive(Clone, Copy)]
pub enum MemberMatch {
    /// It is this member today.
    Live(&'static MemberInfo, Stored),
    /// Its values are left out.
    Retired(
        #[cfg_attr(not(feature = "serde"), expect(dead_code, reason = "only loading reads it"))]
        &'static RetiredMember,
    ),
}

impl PartialEq for TypeMatch {
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Self::Live(a), Self::Live(b)) => a == b,
            (Self::Retired(a), Self::Retired(b)) => a.names == b.names,
            _ => false,
        }
    }
}

/// Finds types and members by their present or former names. Errors are messages for the user.
pub struct Matcher {
    schema: &'static RawSchema,
    types: HashMap<&'static str, TypeIx>,
}

impl Matcher {
    /// A matcher for the types and members of `schema`.
    pub fn new(schema: &'static RawSchema) -> Self {
        let names = |ty| {
            let info = schema.ty(ty);
            info.former_names.iter().chain([&info.name]).map(move |&name| (name, ty))
        };
        Self { schema, types: schema.type_indexes().flat_map(names).collect() }
    }

    /// The type that has or had this name. It may be abstract, but not retired.
    pub fn ty(&self, name: &str) -> Result<TypeIx, String> {
        self.types.get(name).copied().ok_or_else(|| unknown(self.schema.name, "type", name))
    }

    /// What becomes of objects that had exactly the type of this name. Fails if that is abstract
    /// now.
    pub fn type_of_objects(&self, name: &str) -> Result<TypeMatch, String> {
        if let Some(retired) = self.schema.retired_type(name) {
            return Ok(TypeMatch::Retired(retired));
        }
        let ty = self.ty(name)?;
        match self.schema.ty(ty) {
            info if info.is_abstract => {
                Err(format!("`{}` is abstract, so no object has exactly this type", info.name))
            }
            _ => Ok(TypeMatch::Live(ty)),
        }
    }

    /// The stored or retired member of `ty` that has or had this name. It may be inherited, or an
    /// inverse.
    pub fn member(&self, ty: TypeIx, name: &str) -> Result<MemberMatch, String> {
        let mut named = self.schema.members_of(ty).filter(|member| member.is_called(name));
        let live = named.find_map(|member| Some(MemberMatch::Live(member, member.stored?)));
        live.or_else(|| self.schema.retired_member(ty, name).map(MemberMatch::Retired))
            .ok_or_else(|| unknown(self.schema.ty(ty).name, "stored member", name))
    }

    /// Fails if a link has become symmetric, or has stopped being so. The links of one kind cannot
    /// stand for those of the other: a symmetric link has no direction, and one order for each
    /// object instead of two.
    pub fn require_symmetry(&self, end: EndIx, was_symmetric: bool) -> Result<(), String> {
        let info = self.schema.end(end);
        if was_symmetric == (info.opposite == end) {
            return Ok(());
        }
        let change = if was_symmetric { "is no longer" } else { "has become" };
        Err(format!(
            "`{}` {change} symmetric, which would change its links; give the new link another name, and declare the old one `#[retired]`",
            info.name
        ))
    }
}

/// The message for a name that matches nothing.
pub(crate) fn unknown(owner: &str, kind: &str, name: &str) -> String {
    format!(
        "`{owner}` has no {kind} `{name}`; if that was renamed, mark it `#[renamed_from(…)]`, and to drop it, declare it `#[retired]`"
    )
}

/// The message for two types, members or links that would become one.
pub fn merged([first, second]: [&str; 2], today: &str) -> String {
    format!(
        "`{first}` and `{second}` would both become `{today}`, and could no longer be told apart"
    )
}
