//! What a database must know of a declaration, beyond its schema.

use std::collections::{BTreeMap, BTreeSet};

use crate::schema::{AttributeIx, CacheInfo, CacheIx, EndIx, RawSchema, TypeIx};

/// What the schema leaves out. The macro writes one for each model that can be saved and loaded.
pub struct Declaration {
    /// The number in `#[version(…)]`.
    pub version: Option<u32>,
    /// The text of each invariant, and of the derived members that invariants use.
    pub rules: &'static [&'static str],
    /// Every `#[sql(…)]`.
    pub markers: &'static [SqlMarker],
    /// The attributes whose default calls a function, and so may differ from one object to the next.
    pub computed_defaults: &'static [AttributeIx],
}

/// One `#[sql(…)]`.
pub struct SqlMarker {
    /// The declaration that has the marker.
    pub on: Marked,
    /// The name that it gives to the table or the column.
    pub name: Option<&'static str>,
    /// The type that it gives to the column, by PostgreSQL's name.
    pub column_type: Option<&'static str>,
}

/// A declaration that has a table or a column, and so may have `#[sql(…)]`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Marked {
    /// An entity or a relation.
    Type(TypeIx),
    /// A stored attribute.
    Attribute(AttributeIx),
    /// A declared end.
    End(EndIx),
}

/// Something that an update can change, and an expression can read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    /// The values of an attribute.
    Attribute(AttributeIx),
    /// The links at an end.
    End(EndIx),
    /// Which objects of a type exist.
    Type(TypeIx),
}

/// Each invariant with everything that it reads, directly or through cached members.
#[must_use]
pub fn invariant_sources(schema: &RawSchema) -> Vec<(&'static CacheInfo, BTreeSet<Source>)> {
    let Some(dependencies) = schema.dependencies else { return Vec::new() };
    let cache_at = |&node: &u32| dependencies.nodes[node as usize].cache;
    // First find what each cached member reads directly.
    let mut sources = BTreeMap::<CacheIx, Vec<Source>>::new();
    let mut note = |cache, source| sources.entry(cache).or_default().push(source);
    let kinds = [
        (dependencies.attributes, Source::Attribute as fn(_) -> _),
        (dependencies.ends, Source::End),
        (dependencies.types, Source::Type),
    ];
    for (readers, source) in kinds {
        for (nodes, index) in readers.iter().zip(0..) {
            nodes.iter().for_each(|node| note(cache_at(node), source(index)));
        }
    }
    dependencies.triangles.iter().for_each(|it| note(cache_at(&it.node), Source::End(it.end)));
    // Then find the cached members that each one uses, and follow those from each invariant.
    let mut inputs = BTreeMap::<CacheIx, Vec<CacheIx>>::new();
    for (info, cache) in dependencies.caches.iter().zip(0..) {
        for node in info.readers.iter().flat_map(|(_, nodes)| *nodes) {
            inputs.entry(cache_at(node)).or_default().push(cache);
        }
        inputs.entry(cache).or_default().extend(info.aggregates);
    }
    let sources_of = |&invariant: &CacheIx| {
        let (mut reached, mut pending) = (BTreeSet::from([invariant]), vec![invariant]);
        while let Some(cache) = pending.pop() {
            pending.extend(inputs[&cache].iter().filter(|&&it| reached.insert(it)));
        }
        let read = reached.iter().filter_map(|cache| sources.get(cache)).flatten();
        (schema.cache(invariant), read.copied().collect())
    };
    dependencies.invariants.iter().map(sources_of).collect()
}
