//! What a database must know of a declaration, beside its schema.

use std::collections::{BTreeMap, BTreeSet};

use crate::schema::{AttributeIndex, CacheIndex, CacheInfo, EndIndex, RawSchema, TypeIndex};

/// The macro writes one for each model that can be saved and loaded.
pub struct Declaration {
    /// That of `#[version(…)]`.
    pub version: Option<u32>,
    /// The text of each invariant, and of the derived members that those name.
    pub rules: &'static [&'static str],
    /// Every `#[sql(…)]`.
    pub markers: &'static [SqlMarker],
    /// The attributes whose default calls a function, and so may differ from one object to the next.
    pub computed_defaults: &'static [AttributeIndex],
}

/// One `#[sql(…)]`.
pub struct SqlMarker {
    /// What it stands on.
    pub on: Marked,
    /// That of the table or the column.
    pub name: Option<&'static str>,
    /// As PostgreSQL calls it.
    pub column_type: Option<&'static str>,
}

/// What has a table or a column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Marked {
    /// An entity or a relation.
    Type(TypeIndex),
    /// A stored attribute.
    Attribute(AttributeIndex),
    /// A declared end.
    End(EndIndex),
}

/// Something that an update can change, and an expression can read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    /// The values of an attribute.
    Attribute(AttributeIndex),
    /// The links at an end.
    End(EndIndex),
    /// Which objects of a type exist.
    Type(TypeIndex),
}

/// Each invariant, with all that it reads, directly or through cached members.
#[must_use]
pub fn invariant_sources(schema: &RawSchema) -> Vec<(&'static CacheInfo, BTreeSet<Source>)> {
    let Some(dependencies) = schema.dependencies else { return Vec::new() };
    let cache_at = |&point: &u32| dependencies.nodes[point as usize].cache;
    let mut sources = BTreeMap::<CacheIndex, Vec<Source>>::new();
    let mut note = |cache, source| sources.entry(cache).or_default().push(source);
    let kinds = [
        (dependencies.attributes, Source::Attribute as fn(_) -> _),
        (dependencies.ends, Source::End),
        (dependencies.types, Source::Type),
    ];
    for (readers, source) in kinds {
        for (points, index) in readers.iter().zip(0..) {
            points.iter().for_each(|point| note(cache_at(point), source(index)));
        }
    }
    dependencies.triangles.iter().for_each(|it| note(cache_at(&it.node), Source::End(it.end)));
    let mut inputs = BTreeMap::<CacheIndex, Vec<CacheIndex>>::new();
    for (info, cache) in dependencies.caches.iter().zip(0..) {
        for point in info.readers.iter().flat_map(|(_, points)| *points) {
            inputs.entry(cache_at(point)).or_default().push(cache);
        }
        inputs.entry(cache).or_default().extend(info.aggregates);
    }
    let sources_of = |&invariant: &CacheIndex| {
        let (mut reached, mut pending) = (BTreeSet::from([invariant]), vec![invariant]);
        while let Some(cache) = pending.pop() {
            pending.extend(inputs[&cache].iter().filter(|&&it| reached.insert(it)));
        }
        let read = reached.iter().filter_map(|cache| sources.get(cache)).flatten();
        (schema.cache(invariant), read.copied().collect())
    };
    dependencies.invariants.iter().map(sources_of).collect()
}
