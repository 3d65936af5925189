//! The objects and links of a model together: a table for each type, and an adjacency for each end.

mod acyclic_link;
mod acyclic_path;
mod bulk;
mod cursor;
mod inheritance;
mod links;
mod prefetch;
mod walk;

pub(crate) use acyclic_path::PathDag;
pub use acyclic_path::ProductNode;
pub(crate) use cursor::Cursor;
pub(crate) use links::Successors;
pub use walk::Direction;
pub(crate) use walk::visit_furthest_first;

use hashbrown::HashMap;

use super::adjacency::{End, Rows, Side};
use super::ranks::Ranks;
use super::table::{ModelTag, Row, Table};
use crate::schema::{EndIx, Link, RawSchema, TypeIx};

/// One lane of a to-many end: its targets, or the players that one of its shortcuts leads to.
#[derive(Clone, Copy)]
pub(crate) struct Lane {
    end: EndIx,
    index: u16,
}

impl Lane {
    #[inline]
    pub(crate) fn targets(end: EndIx) -> Self {
        Self { end, index: 0 }
    }

    /// The lane for the role `far_roles[far]` of `inverse`.
    #[inline]
    pub(crate) fn far(inverse: EndIx, far: u16) -> Self {
        Self { end: inverse, index: far + 1 }
    }
}

pub(crate) struct Graph {
    schema: &'static RawSchema,
    tables: Box<[Table]>,
    ends: Box<[End]>,
    /// The topological order of each many-to-many acyclic link, by its declared end. It is computed
    /// when the first new link needs it.
    ranks: HashMap<EndIx, Ranks>,
    /// Scratch space, so that inserting an object of a subtype allocates nothing.
    ancestor_rows: Vec<Row>,
}

impl Graph {
    pub(crate) fn new(schema: &'static RawSchema) -> Self {
        let tag = ModelTag::fresh();
        let types = schema.type_indexes();
        Self {
            schema,
            tables: types
                .map(|ty| Table::new(tag.for_type(ty), schema.ty(ty).parents.len()))
                .collect(),
            ends: schema.ends.iter().map(|end| End::new(end, schema.end(end.opposite))).collect(),
            ranks: HashMap::new(),
            ancestor_rows: Vec::new(),
        }
    }

    /// A copy that accepts the ids issued so far and issues its own from now on.
    pub(crate) fn fork(&self) -> Self {
        let tag = ModelTag::fresh();
        let mut tables = self.tables.clone();
        tables.iter_mut().for_each(|table| table.retag(tag));
        Self {
            schema: self.schema,
            tables,
            ends: self.ends.clone(),
            ranks: self.ranks.clone(),
            ancestor_rows: Vec::new(),
        }
    }

    #[inline(always)]
    pub(crate) fn schema(&self) -> &'static RawSchema {
        self.schema
    }

    #[inline]
    pub(crate) fn table(&self, ty: TypeIx) -> &Table {
        &self.tables[usize::from(ty)]
    }

    #[inline]
    pub(crate) fn table_mut(&mut self, ty: TypeIx) -> &mut Table {
        &mut self.tables[usize::from(ty)]
    }

    #[inline]
    fn end(&self, end: EndIx) -> &End {
        &self.ends[usize::from(end)]
    }

    #[inline]
    fn end_mut(&mut self, end: EndIx) -> &mut End {
        &mut self.ends[usize::from(end)]
    }

    /// The target of a to-one end; [`Row::NONE`] if it has none or the end is to-many.
    #[inline]
    pub(crate) fn target(&self, end: EndIx, source: Row) -> Row {
        self.end(end).target(source)
    }

    #[inline]
    pub(crate) fn targets(&self, end: EndIx, source: Row) -> Rows<'_> {
        self.end(end).lane(source, 0)
    }

    #[inline]
    pub(crate) fn rows(&self, lane: Lane, source: Row) -> Rows<'_> {
        self.end(lane.end).lane(source, lane.index.into())
    }

    #[inline]
    pub(crate) fn count(&self, end: EndIx, source: Row) -> usize {
        self.end(end).count(source)
    }

    /// The last target of any end.
    #[inline]
    pub(crate) fn last(&self, end: EndIx, source: Row) -> Option<Row> {
        self.end(end).last(source)
    }

    /// Whether this direction of a link is there.
    pub(crate) fn holds(&self, end: EndIx, source: Row, target: Row) -> bool {
        self.end(end).contains(source, target)
    }

    /// How many targets come before this one.
    pub(crate) fn index_of(&self, end: EndIx, source: Row, target: Row) -> Option<usize> {
        self.end(end).index_of(source, target)
    }

    /// Whether two objects are linked. This asks whichever end has less to search.
    #[inline(always)]
    pub(crate) fn is_linked(&self, link: Link, source: Row, target: Row) -> bool {
        let (near, far) = (self.end(link.end), self.end(link.near.opposite));
        if link.near.bounds.is_to_one() {
            near.target(source) == target
        } else if link.far.bounds.is_to_one() {
            far.target(target) == source
        } else if near.lists.is_inline(source) || near.count(source) <= far.count(target) {
            near.lists.contains(source, target)
        } else {
            far.lists.contains(target, source)
        }
    }

    /// The target next to this one.
    #[inline]
    pub(crate) fn beside(&self, end: EndIx, source: Row, target: Row, side: Side) -> Option<Row> {
        self.end(end).lists.beside(source, target, side)
    }

    /// Gives back unused memory. `needed` has, by type, the number of rows that must stay.
    pub(crate) fn shrink_to_fit(&mut self, needed: &[usize]) {
        self.tables.iter_mut().zip(needed).for_each(|(table, &rows)| table.shrink_to_fit(rows));
        for (end, info) in self.ends.iter_mut().zip(self.schema.ends) {
            end.shrink_to_fit(self.tables[usize::from(info.owner)].all_rows().len());
        }
        self.ranks = HashMap::new();
    }
}
