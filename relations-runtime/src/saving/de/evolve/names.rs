//! From the names in a file, which may be former ones, to today's types and members.

use crate::schema::matching::{Matcher, unknown};
use crate::schema::{EndIndex, MemberInfo, RawSchema, RetiredType, Stored, TypeIndex};

/// What has become of an end that a file names.
#[derive(PartialEq)]
pub(in crate::saving::de) struct WrittenEnds {
    /// Several if it has been split among subtypes.
    pub(in crate::saving::de) ends: Vec<EndIndex>,
    /// The type that had it. If it has moved to a parent since, other types may have links there too.
    pub(in crate::saving::de) owner: Option<TypeIndex>,
    /// Its name, if the type no longer has it. The ends are then its namesakes or its namesakes.
    pub(in crate::saving::de) moved_name: Option<Box<str>>,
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

    /// The stored members of a type, in the order that they are saved in.
    pub(in crate::saving::de) fn stored_members(
        &self,
        ty: TypeIndex,
    ) -> Vec<(&'static MemberInfo, Stored)> {
        let members = self.schema.members_of(ty);
        let mut stored: Vec<_> =
            members.filter_map(|member| Some((member, member.stored?))).collect();
        stored.sort_by_key(|(_, stored)| matches!(stored, Stored::End(_)));
        stored
    }

    /// The ends that a retired type has from the types that remain.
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

    /// Whether `Type.member` is a retired member of a type that remains.
    pub(in crate::saving::de) fn is_retired_member(&self, path: &str) -> bool {
        let (ty, name) = path.split_once('.').unwrap_or_default();
        self.matcher.ty(ty).is_ok_and(|ty| self.schema.retired_member(ty, name).is_some())
    }

    /// The same as [`ends`](Self::ends), or `None` if the link is retired.
    pub(in crate::saving::de) fn live_ends(
        &self,
        path: &str,
        target: TypeIndex,
    ) -> Result<Option<WrittenEnds>, String> {
        let (ty, name) = path.split_once('.').unwrap_or_default();
        let is_of_retired_type = self.schema.retired_type(ty).is_some();
        // The member may have gone to the subtypes before it was retired.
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

    /// The end that `Type.member` names. If that has gone to the subtypes: those of its name that
    /// lead to a `target`.
    fn ends(&self, path: &str, target: TypeIndex) -> Result<WrittenEnds, String> {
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
        let namesakes: Vec<EndIndex> =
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
