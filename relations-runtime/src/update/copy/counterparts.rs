//! Which types and members of this model stand for those of the source. They go by name.

use crate::schema::{AttributeIndex, EndIndex, MemberInfo, RawSchema, Stored, TypeIndex};
use crate::update::{AnyStore, Error};

/// What the objects of one type of the source become.
pub(super) struct Counterpart {
    pub(super) ty: TypeIndex,
    /// Every attribute of `ty`, with the source's if it has one.
    pub(super) attributes: Vec<(AttributeIndex, Option<AttributeIndex>)>,
    /// Named ends of the source, each with the one here.
    ends: Vec<(EndIndex, EndIndex)>,
}

/// A name, and the former ones.
type Names = (&'static str, &'static [&'static str]);

/// For each of `ours`, the position of the one among `theirs` that stands for it. The same name
/// comes first, and then a former name on either side.
fn pair_up(ours: &[Names], theirs: &[Names]) -> Vec<Option<usize>> {
    let rules: [fn(Names, Names) -> bool; 3] = [
        |ours, theirs| ours.0 == theirs.0,
        |ours, theirs| ours.1.contains(&theirs.0),
        |ours, theirs| theirs.1.contains(&ours.0),
    ];
    let (mut pairs, mut is_taken) = (vec![None; ours.len()], vec![false; theirs.len()]);
    for is_match in rules {
        for (pair, &names) in pairs.iter_mut().zip(ours).filter(|(pair, _)| pair.is_none()) {
            *pair =
                (0..theirs.len()).find(|&other| !is_taken[other] && is_match(names, theirs[other]));
            pair.iter().for_each(|&other| is_taken[other] = true);
        }
    }
    pairs
}

impl Counterpart {
    /// `None` if this model can have no object of that type.
    pub(super) fn of(
        here: &AnyStore,
        source: &AnyStore,
        their_type: TypeIndex,
    ) -> Result<Option<Self>, Error> {
        let (schema, other) = (here.graph.schema, source.graph.schema);
        let Some(ty) = type_for(schema, other, their_type).filter(|&ty| !schema.ty(ty).is_abstract)
        else {
            return Ok(None);
        };
        let stored = |schema: &'static RawSchema, ty| {
            schema
                .members_of(ty)
                .filter_map(|it| Some(((it.name, it.former_names), (it, it.stored?))))
                .unzip()
        };
        let [(our_names, ours), (their_names, theirs)]: [(Vec<_>, Vec<_>); 2] =
            [stored(schema, ty), stored(other, their_type)];
        let mut counterpart = Self { ty, attributes: Vec::new(), ends: Vec::new() };
        for (&(member, stored), pair) in ours.iter().zip(pair_up(&our_names, &their_names)) {
            match (stored, pair.map(|position| theirs[position])) {
                (Stored::Attribute(ours), None) => counterpart.attributes.push((ours, None)),
                (Stored::Attribute(ours), Some((_, Stored::Attribute(theirs))))
                    if here.column(ours).value_type() == source.column(theirs).value_type() =>
                {
                    counterpart.attributes.push((ours, Some(theirs)));
                }
                (Stored::End(_), None) => {}
                (Stored::End(ours), Some((_, Stored::End(theirs)))) => {
                    counterpart.ends.push((theirs, ours))
                }
                (_, Some((theirs, _))) => return Err(mismatch(schema, ty, member, theirs)),
            }
        }
        Ok(Some(counterpart))
    }

    /// The end here that has the name of one of the source.
    #[inline]
    pub(super) fn end(&self, theirs: EndIndex) -> Option<EndIndex> {
        self.ends.iter().find(|pair| pair.0 == theirs).map(|pair| pair.1)
    }
}

fn type_for(schema: &RawSchema, other: &RawSchema, theirs: TypeIndex) -> Option<TypeIndex> {
    let named =
        |schema: &RawSchema, name| schema.type_indexes().find(|&ty| schema.ty(ty).name == name);
    let info = other.ty(theirs);
    // A type that has its own name in both models is not the renamed one.
    let is_renamed = |&ty: &TypeIndex| {
        let ours = schema.ty(ty);
        (ours.former_names.contains(&info.name) || info.former_names.contains(&ours.name))
            && named(other, ours.name).is_none()
    };
    named(schema, info.name).or_else(|| schema.type_indexes().find(is_renamed))
}

fn mismatch(schema: &RawSchema, ty: TypeIndex, ours: &MemberInfo, theirs: &MemberInfo) -> Error {
    Error::Mismatch {
        type_name: schema.ty(ty).name,
        member: ours.name,
        expected: ours.type_name,
        found: theirs.type_name,
    }
}
