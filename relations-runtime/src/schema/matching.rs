//! What the types and members of another declaration are in this one. Loading a file and copying
//! from another model both go by this, so they accept and refuse the same.

use hashbrown::HashMap;

use super::{EndIndex, MemberInfo, RawSchema, RetiredMember, RetiredType, Stored, TypeIndex};

/// What has become of a type that has objects.
#[derive(Clone, Copy)]
pub enum TypeMatch {
    /// It is this type today.
    Live(TypeIndex),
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

/// Finds types and members by their names and their former ones. An error is the reason, in words.
pub struct Matcher {
    schema: &'static RawSchema,
    types: HashMap<&'static str, TypeIndex>,
}

impl Matcher {
    /// For names that are to be found in `schema`.
    pub fn new(schema: &'static RawSchema) -> Self {
        let names = |ty| {
            let info = schema.ty(ty);
            info.former_names.iter().chain([&info.name]).map(move |&name| (name, ty))
        };
        Self { schema, types: schema.type_indexes().flat_map(names).collect() }
    }

    /// A type that remains, abstract or not.
    pub fn ty(&self, name: &str) -> Result<TypeIndex, String> {
        self.types.get(name).copied().ok_or_else(|| unknown(self.schema.name, "type", name))
    }

    /// For objects that have exactly the type of this name.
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

    /// Inherited members and inverses count too.
    pub fn member(&self, ty: TypeIndex, name: &str) -> Result<MemberMatch, String> {
        let mut named = self.schema.members_of(ty).filter(|member| member.is_called(name));
        let live = named.find_map(|member| Some(MemberMatch::Live(member, member.stored?)));
        live.or_else(|| self.schema.retired_member(ty, name).map(MemberMatch::Retired))
            .ok_or_else(|| unknown(self.schema.ty(ty).name, "stored member", name))
    }

    /// A symmetric link holds each pair both ways, in one order for each object. A link with two
    /// ends could keep neither that nor its own direction.
    pub fn require_symmetry(&self, end: EndIndex, was_symmetric: bool) -> Result<(), String> {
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

pub(crate) fn unknown(owner: &str, kind: &str, name: &str) -> String {
    format!(
        "`{owner}` has no {kind} `{name}`; if that was renamed, mark it `#[renamed_from(…)]`, and to drop it, declare it `#[retired]`"
    )
}

/// The reason to refuse two types, two members or two links that would become one.
pub fn merged([first, second]: [&str; 2], today: &str) -> String {
    format!(
        "`{first}` and `{second}` would both become `{today}`, and could no longer be told apart"
    )
}
