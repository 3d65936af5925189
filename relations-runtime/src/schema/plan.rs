//! What inserting and removing an object has to visit, in a form that the compiler can fold.
//!
//! The compiler cannot see into a schema from another codegen unit. So a [`Plan`] may carry
//! constant copies of its type's entries. The loops over them then unroll, and every test for
//! something that the type lacks disappears: inserting an object that has no key and no cache
//! compiles to little more than a push onto each column. A plan without copies runs the same code,
//! and reads the schema as it goes.
//!
//! This relies on every function between the typed method and the plan being `#[inline(always)]`.

use std::convert::Infallible;

use super::{EndInfo, EndIx, KeyInfo, KeyIx, RawSchema, Stored, TypeInfo, TypeIx};

/// The plan of a type that exceeds one of these limits has no copies.
const MAX_TYPES: usize = 4;
const MAX_ENDS: usize = 6;
const MAX_KEYS: usize = 3;
const MAX_KEY_MEMBERS: usize = 4;

/// A link, seen from one of its ends.
#[derive(Clone, Copy)]
pub struct Link {
    pub(crate) end: EndIx,
    pub(crate) near: &'static EndInfo,
    pub(crate) far: &'static EndInfo,
}

impl Link {
    /// The same link, seen from its other end.
    #[inline(always)]
    pub(crate) fn reversed(self) -> Self {
        Self { end: self.near.opposite, near: self.far, far: self.near }
    }

    #[inline(always)]
    pub(crate) fn is_many_to_one(self) -> bool {
        self.near.bounds.is_to_one() && !self.far.bounds.is_to_one()
    }
}

/// The schema's entries for both ends of one link.
#[derive(Clone, Copy)]
pub(crate) struct LinkCopy {
    end: EndIx,
    near: EndInfo,
    far: EndInfo,
}

impl LinkCopy {
    pub(crate) const fn of(schema: &RawSchema, end: EndIx) -> Self {
        let near = schema.ends[end as usize];
        Self { end, near, far: schema.ends[near.opposite as usize] }
    }

    #[inline(always)]
    pub(crate) fn link(&'static self) -> Link {
        Link { end: self.end, near: &self.near, far: &self.far }
    }
}

impl RawSchema {
    #[inline(always)]
    pub(crate) fn link(&self, end: EndIx) -> Link {
        Link { end, near: self.end(end), far: self.opposite(end) }
    }

    #[inline(always)]
    pub(crate) fn key_at(&self, index: KeyIx) -> Key {
        Key { index, info: self.key(index), stored: self.key(index).stored }
    }
}

/// A key or an index.
#[derive(Clone, Copy)]
pub(crate) struct Key {
    pub(crate) index: KeyIx,
    pub(crate) info: &'static KeyInfo,
    /// The same slice as `info.stored`, in a place that the compiler can see into.
    pub(crate) stored: &'static [Stored],
}

/// The way from an object's row in its own type to its row in an ancestor, or in that same type.
#[derive(Clone, Copy)]
pub(crate) struct Route {
    pub(crate) from: TypeIx,
    pub(crate) to: TypeIx,
    /// If `to` is a direct parent, its position among the parents.
    pub(crate) parent: Option<usize>,
}

impl Route {
    #[inline(always)]
    const fn new(schema: &RawSchema, from: TypeIx, to: TypeIx) -> Self {
        Self { from, to, parent: position(schema.types[from as usize].parents, to) }
    }
}

#[inline(always)]
const fn position(indexes: &[u16], wanted: u16) -> Option<usize> {
    let mut position = 0;
    while position < indexes.len() {
        if indexes[position] == wanted {
            return Some(position);
        }
        position += 1;
    }
    None
}

#[derive(Clone, Copy)]
struct EndCopy {
    route: Route,
    link: LinkCopy,
    is_simple: bool,
}

#[derive(Clone, Copy)]
struct KeyCopy {
    route: Route,
    index: KeyIx,
    info: KeyInfo,
    stored: [Stored; MAX_KEY_MEMBERS],
}

/// The schema's entries for one type, its ancestors, and all their ends and keys.
pub(crate) struct TypeCopy {
    own: TypeInfo,
    types: [Option<(Route, TypeInfo)>; MAX_TYPES],
    ends: [Option<EndCopy>; MAX_ENDS],
    keys: [Option<KeyCopy>; MAX_KEYS],
}

impl TypeCopy {
    /// `None` if the type exceeds one of the limits.
    pub(crate) const fn of(schema: &RawSchema, ty: TypeIx) -> Option<Self> {
        let own = schema.types[ty as usize];
        if own.ancestors.len() >= MAX_TYPES {
            return None;
        }
        let mut copies =
            Self { own, types: [None; MAX_TYPES], ends: [None; MAX_ENDS], keys: [None; MAX_KEYS] };
        let (mut types, mut ends, mut keys) = (0, 0, 0);
        while types <= own.ancestors.len() {
            let next = if types < own.ancestors.len() { own.ancestors[types] } else { ty };
            let (route, info) = (Route::new(schema, ty, next), schema.types[next as usize]);
            copies.types[types] = Some((route, info));
            types += 1;
            let mut rest = info.ends;
            while let [end, others @ ..] = rest {
                if ends == MAX_ENDS {
                    return None;
                }
                let link = LinkCopy::of(schema, *end);
                let is_simple = position(own.simple_ends, *end).is_some();
                copies.ends[ends] = Some(EndCopy { route, link, is_simple });
                (ends, rest) = (ends + 1, others);
            }
            let mut rest = info.keys;
            while let [index, others @ ..] = rest {
                let (info, mut stored) =
                    (schema.keys[*index as usize], [Stored::End(0); MAX_KEY_MEMBERS]);
                if keys == MAX_KEYS || info.stored.len() > MAX_KEY_MEMBERS {
                    return None;
                }
                stored.split_at_mut(info.stored.len()).0.copy_from_slice(info.stored);
                copies.keys[keys] = Some(KeyCopy { route, index: *index, info, stored });
                (keys, rest) = (keys + 1, others);
            }
        }
        Some(copies)
    }
}

/// Runs a statement for each entry. The compiler would not unroll a loop with so large a body.
macro_rules! unrolled {
    ($entry:pat in $entries:expr, [$($index:literal)*] => $statement:expr) => {{
        let entries: &[_; [$($index),*].len()] = &$entries;
        $(if let Some($entry) = &entries[$index] { $statement })*
    }};
}
pub(crate) use unrolled;

/// The ancestors, ends and keys of the objects that have exactly one type.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub(crate) ty: TypeIx,
    schema: &'static RawSchema,
    copies: Option<&'static TypeCopy>,
}

impl Plan {
    /// For a type that the compiler knows.
    #[inline(always)]
    pub(crate) fn folded(
        schema: &'static RawSchema,
        ty: TypeIx,
        copies: &'static Option<TypeCopy>,
    ) -> Self {
        Self { ty, schema, copies: copies.as_ref() }
    }

    /// For a type that is known only when the program runs.
    #[inline(always)]
    pub(crate) fn of(schema: &'static RawSchema, ty: TypeIx) -> Self {
        Self { ty, schema, copies: None }
    }

    #[inline(always)]
    pub(crate) fn info(self) -> &'static TypeInfo {
        match self.copies {
            Some(copies) => &copies.own,
            None => self.schema.ty(self.ty),
        }
    }

    /// Visits the type's ancestors, and then the type itself.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn each_type(self, mut visit: impl FnMut(Route, &'static TypeInfo)) {
        match self.copies {
            Some(copies) => {
                unrolled!((route, info) in copies.types, [0 1 2 3] => visit(*route, info))
            }
            None => {
                for ty in self.schema.lineage(self.ty) {
                    visit(Route::new(self.schema, self.ty, ty), self.schema.ty(ty));
                }
            }
        }
    }

    /// Visits every key and index, inherited ones first, up to the first error.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn try_each_key<E>(
        self,
        mut visit: impl FnMut(Route, Key) -> Result<(), E>,
    ) -> Result<(), E> {
        match self.copies {
            Some(copies) => {
                unrolled!(copy in copies.keys, [0 1 2] => visit(copy.route, copy.key())?)
            }
            None => {
                for ty in self.schema.lineage(self.ty) {
                    for &key in self.schema.ty(ty).keys {
                        visit(Route::new(self.schema, self.ty, ty), self.schema.key_at(key))?;
                    }
                }
            }
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn each_key(self, mut visit: impl FnMut(Route, Key)) {
        let Ok(()) = self.try_each_key(
            #[inline(always)]
            |route, key| {
                visit(route, key);
                Ok::<(), Infallible>(())
            },
        );
    }

    /// Visits every end, inherited ones first.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn each_link(self, mut visit: impl FnMut(Route, Link)) {
        match self.copies {
            Some(copies) => {
                unrolled!(copy in copies.ends, [0 1 2 3 4 5] => visit(copy.route, copy.link.link()));
            }
            None => {
                for ty in self.schema.lineage(self.ty) {
                    let route = Route::new(self.schema, self.ty, ty);
                    for &end in self.schema.ty(ty).ends {
                        visit(route, self.schema.link(end));
                    }
                }
            }
        }
    }

    /// Visits the ends in [`TypeInfo::simple_ends`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn each_simple_end(self, mut visit: impl FnMut(Route, Link)) {
        match self.copies {
            Some(copies) => unrolled!(copy in copies.ends, [0 1 2 3 4 5] => if copy.is_simple {
                visit(copy.route, copy.link.link());
            }),
            None => {
                for &end in self.info().simple_ends {
                    let (route, link) = self.link_at(end);
                    visit(route, link);
                }
            }
        }
    }

    /// The link at one of the type's ends, and the way to the row that it starts from.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn link_at(self, end: EndIx) -> (Route, Link) {
        if let Some(copies) = self.copies {
            unrolled!(copy in copies.ends, [0 1 2 3 4 5] => if copy.link.end == end { return (copy.route, copy.link.link()) });
        }
        let link = self.schema.link(end);
        (Route::new(self.schema, self.ty, link.near.owner), link)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn route_to(self, ancestor: TypeIx) -> Route {
        if let Some(copies) = self.copies {
            unrolled!((route, _) in copies.types, [0 1 2 3] => if route.to == ancestor { return *route });
        }
        Route::new(self.schema, self.ty, ancestor)
    }
}

impl KeyCopy {
    #[inline(always)]
    fn key(&'static self) -> Key {
        Key { index: self.index, info: &self.info, stored: &self.stored[..self.info.stored.len()] }
    }
}
