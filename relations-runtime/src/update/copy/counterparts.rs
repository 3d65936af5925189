//! Which types and members of this model stand for those of the source.

use crate::error::Error;
use crate::schema::matching::{Matcher, MemberMatch, TypeMatch, merged};
use crate::schema::{AttributeIx, EndIx, MemberInfo, Stored, TypeIx};
use crate::update::AnyUpdater;

/// What the objects of one type of the source become.
pub(super) struct Counterpart {
    pub(super) ty: TypeIx,
    /// Every attribute of `ty`, with the source's if it has one.
    pub(super) attributes: Vec<(AttributeIx, Option<AttributeIx>)>,
    /// Declared ends of the source, each with the end here. Retired ones are left out.
    pub(super) ends: Vec<(EndIx, EndIx)>,
    /// Those that this model lacks, each with the error for a copy that has such a link.
    pub(super) lacking: Vec<(EndIx, Error)>,
}

/// Tries a name of the source and then its former ones, since the source may be the newer model.
pub(super) fn by_any_name<T>(
    name: &str,
    former_names: &[&str],
    find: impl Fn(&str) -> Result<T, String>,
) -> Result<T, String> {
    find(name).or_else(|reason| former_names.iter().find_map(|name| find(name).ok()).ok_or(reason))
}

impl Counterpart {
    /// `None` if the type is retired here.
    pub(super) fn of(
        here: &AnyUpdater,
        matcher: &Matcher,
        source: &AnyUpdater,
        their_type: TypeIx,
    ) -> Result<Option<Self>, Error> {
        let (schema, other) = (here.schema(), source.schema());
        let info = other.ty(their_type);
        let refusal = |member, reason: String| Error::Unmatched {
            type_name: info.name,
            member,
            reason: reason.into(),
        };
        let found = by_any_name(info.name, info.former_names, |name| matcher.type_of_objects(name));
        let TypeMatch::Live(ty) = found.map_err(|reason| refusal(None, reason))? else {
            return Ok(None);
        };
        let attributes = schema.all_attributes(ty).map(|ours| (ours, None)).collect();
        let mut counterpart = Self { ty, attributes, ends: Vec::new(), lacking: Vec::new() };
        let mut taken: Vec<(&str, &str)> = Vec::new();
        for theirs in other.members_of(their_type) {
            let refusal = |reason| refusal(Some(theirs.name), reason);
            let found =
                || by_any_name(theirs.name, theirs.former_names, |name| matcher.member(ty, name));
            let (member, stored, their_stored) = match theirs.stored {
                // A link goes by the name of its declared end, as in a file.
                Some(Stored::End(end)) if !other.is_declared(end) => continue,
                None => continue,
                Some(their_stored) => match (found(), their_stored) {
                    (Ok(MemberMatch::Live(member, stored)), _) => (member, stored, their_stored),
                    (Ok(MemberMatch::Retired(_)), _) => continue,
                    (Err(reason), Stored::End(end)) => {
                        counterpart.lacking.push((end, refusal(reason)));
                        continue;
                    }
                    (Err(_), Stored::Attribute(it)) if other.attribute(it).is_transient => continue,
                    (Err(reason), Stored::Attribute(_)) => return Err(refusal(reason)),
                },
            };
            if let Some(&(_, earlier)) = taken.iter().find(|(ours, _)| *ours == member.name) {
                return Err(refusal(merged([earlier, theirs.name], member.name)));
            }
            taken.push((member.name, theirs.name));
            match (stored, their_stored) {
                (Stored::Attribute(ours), Stored::Attribute(theirs))
                    if here.data().column(ours).value_type()
                        == source.data().column(theirs).value_type() =>
                {
                    let pairs = counterpart.attributes.iter_mut();
                    pairs.filter(|pair| pair.0 == ours).for_each(|pair| pair.1 = Some(theirs));
                }
                (Stored::End(ours), Stored::End(end)) => {
                    matcher
                        .require_symmetry(ours, other.end(end).opposite == end)
                        .map_err(refusal)?;
                    counterpart.ends.push((end, ours));
                }
                _ => return Err(mismatch(schema.ty(ty).name, member, theirs)),
            }
        }
        Ok(Some(counterpart))
    }

    /// The end here for a declared end of the source.
    #[inline]
    pub(super) fn end(&self, theirs: EndIx) -> Option<EndIx> {
        self.ends.iter().find(|pair| pair.0 == theirs).map(|pair| pair.1)
    }
}

fn mismatch(type_name: &'static str, ours: &MemberInfo, theirs: &MemberInfo) -> Error {
    Error::Mismatch {
        type_name,
        member: ours.name,
        expected: ours.type_name,
        found: theirs.type_name,
    }
}
