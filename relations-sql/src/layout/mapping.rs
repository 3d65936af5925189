//! Maps the types and members of a stored layout to those of a model whose declaration may have
//! changed.
//!
//! Names are matched by the runtime's [`Matcher`], as when a file is loaded, so `#[renamed_from]`
//! and `#[retired]` mean the same here. If `Post` has become `Article`, the stored `Post` has
//! `Article` as its *counterpart*, and is the *origin* of `Article`, which takes over its table.
//!
//! Each member is looked up in the type of the object, and not in the type that declared it. So a
//! member that has moved to a parent or to the subtypes is found. A mismatch is only recorded here,
//! and fails the load if some row has it.

use relations_runtime::__private::replication::{
    Matcher, MemberMatch, TypeMatch, ValueDecoder, merged,
};
use relations_runtime::__private::{
    AnyStore, AttributeIx, EndIx, MemberInfo, RawSchema, Stored, TypeIx,
};

use super::{Design, Layout};

pub(crate) struct Mapping {
    /// By stored type.
    counterparts: Vec<Option<TypeIx>>,
    /// By the model's type.
    origins: Vec<Option<TypeIx>>,
    /// By stored type: what becomes of the objects that have exactly that type. `None` if it is
    /// abstract.
    objects: Vec<Option<Matched<Members>>>,
    schema: &'static RawSchema,
    matcher: Matcher,
}

/// What a stored type or link has become in the model.
#[derive(Clone)]
pub(crate) enum Matched<T> {
    Live(T),
    /// It is left out, as the declaration asks.
    Retired,
    /// The model has no place for it, for this reason.
    Refused(String),
}

/// What the members of one stored type's objects have become.
pub(crate) struct Members {
    pub(crate) ty: TypeIx,
    /// How to read each stored attribute. `None` if the model has retired it or made it transient.
    pub(crate) attributes: Vec<(AttributeIx, Option<ValueDecoder>)>,
    /// What each stored link has become, by its declared end.
    pub(crate) ends: Vec<(EndIx, Matched<EndIx>)>,
    /// The model's attributes that the rows have no column for.
    pub(crate) missing: Vec<AttributeIx>,
}

impl Members {
    pub(crate) fn decoder(&self, stored: AttributeIx) -> Option<ValueDecoder> {
        self.attributes.iter().find(|it| it.0 == stored)?.1
    }

    pub(crate) fn end(&self, declared: EndIx) -> &Matched<EndIx> {
        self.ends.iter().find(|it| it.0 == declared).map_or(&Matched::Retired, |it| &it.1)
    }
}

impl Mapping {
    /// `store` may belong to any model of the design's type. Its contents are not read.
    pub(crate) fn new(stored: &Layout, design: &Design, store: &AnyStore) -> Self {
        let (schema, matcher) = (design.schema, Matcher::new(design.schema));
        let counterparts: Vec<_> =
            stored.types.iter().map(|it| matcher.ty(&it.name).ok()).collect();
        let mut origins = vec![None; schema.types.len()];
        for (counterpart, ty) in counterparts.iter().zip(0..) {
            let Some(own) = counterpart.map(usize::from) else { continue };
            if origins[own].is_none() || stored.ty(ty).name == schema.types[own].name {
                origins[own] = Some(ty);
            }
        }
        let mut mapping = Self { counterparts, origins, objects: Vec::new(), schema, matcher };
        for (info, ty) in stored.types.iter().zip(0..) {
            let matched = || match mapping.matcher.type_of_objects(&info.name) {
                Ok(TypeMatch::Live(own)) => mapping
                    .match_members(stored, ty, (design, own), store)
                    .map_or_else(Matched::Refused, Matched::Live),
                Ok(TypeMatch::Retired(_)) => Matched::Retired,
                Err(reason) => Matched::Refused(reason),
            };
            let matched = (!info.is_abstract).then(matched);
            mapping.objects.push(matched);
        }
        mapping
    }

    /// The model's type that has, or had, the name of a stored type. It may be abstract.
    pub(crate) fn counterpart(&self, stored: TypeIx) -> Option<TypeIx> {
        *self.counterparts.get(usize::from(stored))?
    }

    /// The stored type whose table one of the model's types takes over.
    pub(crate) fn origin(&self, own: TypeIx) -> Option<TypeIx> {
        self.origins[usize::from(own)]
    }

    /// Whether the model retires the type of this name.
    pub(crate) fn retires_type(&self, name: &str) -> bool {
        matches!(self.matcher.type_of_objects(name), Ok(TypeMatch::Retired(_)))
    }

    /// Whether the values of some stored attribute are read into this attribute of the model.
    pub(crate) fn is_stored(&self, own: AttributeIx) -> bool {
        let mut readings = self.live().flat_map(|(_, it)| &it.attributes).filter_map(|it| it.1);
        readings.any(|it| it.attribute() == own)
    }

    /// What becomes of the objects that have exactly this stored type. `None` if it is abstract.
    pub(crate) fn matched(&self, ty: TypeIx) -> Option<&Matched<Members>> {
        self.objects[usize::from(ty)].as_ref()
    }

    /// `None` unless the objects of this stored type are loaded.
    pub(crate) fn members(&self, ty: TypeIx) -> Option<&Members> {
        if let Some(Matched::Live(members)) = self.matched(ty) { Some(members) } else { None }
    }

    /// Each stored type whose objects are loaded.
    pub(crate) fn live(&self) -> impl Iterator<Item = (TypeIx, &Members)> {
        (0..self.objects.len() as TypeIx).filter_map(|ty| Some((ty, self.members(ty)?)))
    }

    /// The attribute or link that has this name, or had it, in the counterpart of a stored type.
    pub(crate) fn member(&self, ty: TypeIx, name: &str) -> Option<(&'static MemberInfo, Stored)> {
        match self.matcher.member(self.counterpart(ty)?, name).ok()? {
            MemberMatch::Live(member, stored) => Some((member, stored)),
            MemberMatch::Retired(_) => None,
        }
    }

    /// The model's end for a stored one. It is looked up in the counterpart of the type that
    /// declares the link.
    pub(crate) fn end(&self, stored: &Layout, end: EndIx) -> Option<EndIx> {
        let declared = stored.end(stored.declared(end));
        let (_, Stored::End(own)) = self.member(declared.owner, &declared.name)? else {
            return None;
        };
        Some(if stored.declared(end) == end {
            own
        } else {
            self.schema.ends[usize::from(own)].opposite
        })
    }

    fn match_members(
        &self,
        stored: &Layout,
        ty: TypeIx,
        (design, own): (&Design, TypeIx),
        store: &AnyStore,
    ) -> Result<Members, String> {
        let mut members =
            Members { ty: own, attributes: Vec::new(), ends: Vec::new(), missing: Vec::new() };
        let mut taken: Vec<(&str, &str)> = Vec::new();
        let mut claim = |member: &'static MemberInfo, name| {
            let earlier = taken.iter().find(|it| it.0 == member.name).map(|it| it.1);
            taken.push((member.name, name));
            earlier.map_or(Ok(()), |earlier| Err(merged([earlier, name], member.name)))
        };
        let mixed = |name| format!("`{name}`: a link and an attribute do not convert");
        let columns = stored.ty(ty).lineage.iter().flat_map(|&it| &stored.table(it).columns);
        for attribute in columns.filter_map(|it| it.attribute()) {
            let decoder = match self.matcher.member(own, &attribute.name)? {
                MemberMatch::Live(member, Stored::Attribute(index))
                    if design.location(index).is_some() =>
                {
                    claim(member, &attribute.name)?;
                    let decoder = ValueDecoder::of_saved(store, member, index, &attribute.layout);
                    Some(decoder.map_err(|reason| format!("`{}`: {reason}", attribute.name))?)
                }
                MemberMatch::Live(_, Stored::End(_)) => return Err(mixed(&attribute.name)),
                _ => None,
            };
            members.attributes.push((attribute.index, decoder));
        }
        for (info, end) in stored.ends.iter().zip(0..) {
            if stored.declared(end) != end || !stored.is_a(ty, info.owner) {
                continue;
            }
            let matched = match self.matcher.member(own, &info.name) {
                Ok(MemberMatch::Live(member, Stored::End(index))) => {
                    claim(member, &info.name)?;
                    self.matcher.require_symmetry(index, info.opposite == end)?;
                    Matched::Live(index)
                }
                Ok(MemberMatch::Live(..)) => return Err(mixed(&info.name)),
                Ok(MemberMatch::Retired(_)) => Matched::Retired,
                // This fails the load only if some object has such a link.
                Err(reason) => Matched::Refused(reason),
            };
            members.ends.push((end, matched));
        }
        let is_read = |index: &&_| {
            members.attributes.iter().any(|it| it.1.is_some_and(|it| it.attribute() == **index))
        };
        let declared = design
            .layout
            .ty(own)
            .lineage
            .iter()
            .flat_map(|&it| self.schema.types[usize::from(it)].attributes);
        let missing = declared
            .filter(|it| !is_read(it) && design.location(**it).is_some())
            .copied()
            .collect();
        Ok(Members { missing, ..members })
    }
}
