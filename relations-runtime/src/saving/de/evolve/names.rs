//! Finds today's members for the names in a file, which may have been renamed or have moved to
//! another type.

use crate::schema::matching::{Matcher, unknown};
use crate::schema::{EndIx, MemberInfo, RawSchema, RetiredType, Stored, TypeIx};

/// What has become of the end that a key of `$order` names.
#[derive(PartialEq)]
pub(in crate::saving::de) struct WrittenEnds {
    /// Today's ends. There are several if the member has moved down to the subtypes.
    pub(in crate::saving::de) ends: Vec<EndIx>,
    /// The type that had the end, if it still does. The end may have moved up to a parent, and then
    /// has links from other types too, which the order does not cover.
    pub(in crate::saving::de) owner: Option<TypeIx>,
    /// The name of the end, if the type no longer has it. `ends` were then found by this name
    /// alone, and may be unrelated to it.
    pub(in crate::saving::de) moved_name: Option<Box<str>>,
    /// Whether the type that had the end is retired.
    pub(in crate::saving::de) is_of_retired_type: bool,
}

pub(in crate::saving::de) struct Names {
    schema: &'static RawSchema,
    pub(in crate::saving::de) matcher: Matcher,
}

impl Names {
    pub(in crate::saving::de) fn new(schema: &'static RawSchema) -> Self {
        Self { schema, matcher: Matcher::new(schema) }
    }

    /// The stored members of a type in the order in which they are saved: attributes, and then
    /// ends.
    pub(in crate::saving::de) fn stored_members(
        &self,
        ty: TypeIx,
    ) -> Vec<(&'static MemberInfo, Stored)> {
        let members = self.schema.members_of(ty);
        let mut stored: Vec<_> =
            members.filter_map(|member| Some((member, member.stored?))).collect();
        stored.sort_by_key(|(_, stored)| matches!(stored, Stored::End(_)));
        stored
    }

    /// The ends that a retired type inherits from types that are not retired.
    pub(in crate::saving::de) fn remaining_ends(
        &self,
        ty: &RetiredType,
    ) -> Vec<(&'static MemberInfo, Stored)> {
        let inherited =
            self.schema.members.iter().filter(|member| ty.ancestors.contains(&member.owner));
        inherited
            .filter_map(|it| Some((it, it.stored.filter(|it| matches!(it, Stored::End(_)))?)))
            .collect()
    }

    /// Whether `Type.member` is a retired member of a type that is not retired.
    pub(in crate::saving::de) fn is_retired_member(&self, path: &str) -> bool {
        let (ty, name) = path.split_once('.').unwrap_or_default();
        self.matcher.ty(ty).is_ok_and(|ty| self.schema.retired_member(ty, name).is_some())
    }

    /// Like [`ends`](Self::ends), but returns `None` if the link is retired.
    pub(in crate::saving::de) fn live_ends(
        &self,
        path: &str,
        target: TypeIx,
    ) -> Result<Option<WrittenEnds>, String> {
        let (ty, name) = path.split_once('.').unwrap_or_default();
        let is_of_retired_type = self.schema.retired_type(ty).is_some();
        // The member may have moved down to the subtypes, and have been retired there.
        let may_be_retired = is_of_retired_type
            || self.schema.retired.members.iter().any(|(_, it)| it.names.contains(&name));
        match self.ends(path, target) {
            _ if self.is_retired_member(path) => Ok(None),
            Ok(ends) => Ok(Some(WrittenEnds { is_of_retired_type, ..ends })),
            Err(_) if may_be_retired => Ok(None),
            Err(problem) => Err(problem),
        }
    }

    pub(in crate::saving::de) fn has_end_called(&self, name: &str) -> bool {
        let is_end = |member: &&MemberInfo| matches!(member.stored, Some(Stored::End(_)));
        self.schema.members.iter().filter(is_end).any(|member| member.is_called(name))
    }

    /// The end that `Type.member` names. If the type no longer has it, it may have moved down to
    /// the subtypes, so this gives all ends of that name that lead to the type `target`.
    fn ends(&self, path: &str, target: TypeIx) -> Result<WrittenEnds, String> {
        let (ty, name) = path
            .split_once('.')
            .ok_or_else(|| format!("expected `Type.member`, found `{path}`"))?;
        let end_of =
            |ty| match self.schema.members_of(ty).find(|member| member.is_called(name))?.stored {
                Some(Stored::End(end)) => Some(end),
                _ => None,
            };
        let owner = self.matcher.ty(ty).ok();
        if let Some(end) = owner.and_then(end_of) {
            return Ok(WrittenEnds {
                ends: vec![end],
                owner,
                moved_name: None,
                is_of_retired_type: false,
            });
        }
        let namesakes = self.schema.all_ends(target).map(|end| self.schema.end(end).opposite);
        let namesakes: Vec<EndIx> =
            namesakes.filter(|&end| end_of(self.schema.end(end).owner) == Some(end)).collect();
        if namesakes.is_empty() {
            return Err(unknown(self.schema.ty(self.matcher.ty(ty)?).name, "link", name));
        }
        Ok(WrittenEnds {
            ends: namesakes,
            owner: None,
            moved_name: Some(name.into()),
            is_of_retired_type: false,
        })
    }
}
