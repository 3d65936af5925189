//! All that a model holds: its graph, its columns, and the keys and indexes over them.

mod debug;
mod keys;

use super::column::{AnyColumn, Stack};
use super::columns::{Columns, SerialColumn};
use super::graph::Graph;
use super::index::{KeyTable, SortedRows};
use super::memo::{AnyCache, QUERY_ROW};
use super::table::{Row, TypedRow};
use crate::schema::{AttributeIx, CacheIx, CacheKind, KeyIx, Plan, RawSchema, TypeInfo, TypeIx};

/// The contents of a model. `C` is the struct of columns and caches that the macro generates.
///
/// A write through this type is neither journaled nor checked. That is the job of `update`.
pub struct Data<C: ?Sized> {
    graph: Graph,
    /// Keys and indexes share one numbering, so each of these two has some entries that stay empty.
    keys: Box<[KeyTable]>,
    indexes: Box<[SortedRows]>,
    /// It comes last, so that a `Data<C>` coerces to an [`AnyData`].
    columns: C,
}

/// The contents of any model. Code that takes this is compiled once, in this crate.
pub type AnyData = Data<dyn Columns>;

impl<C: Columns> Data<C> {
    pub(crate) fn new(schema: &'static RawSchema, columns: C) -> Self {
        let mut data = Self {
            graph: Graph::new(schema),
            keys: schema.keys.iter().map(|_| KeyTable::default()).collect(),
            indexes: vec![SortedRows::default(); schema.keys.len()].into(),
            columns,
        };
        AnyData::add_query_cells(&mut data);
        data
    }

    /// A copy with empty caches. It accepts the ids issued so far, and issues its own from now on.
    pub(crate) fn fork(&self) -> Self
    where
        C: Clone,
    {
        let mut data = Self {
            graph: self.graph.fork(),
            keys: self.keys.clone(),
            indexes: self.indexes.clone(),
            columns: self.columns.clone(),
        };
        AnyData::add_query_cells(&mut data);
        data
    }
}

impl<C: ?Sized> Data<C> {
    #[inline(always)]
    pub(crate) fn schema(&self) -> &'static RawSchema {
        self.graph.schema()
    }

    #[inline(always)]
    pub(crate) fn graph(&self) -> &Graph {
        &self.graph
    }

    #[inline(always)]
    pub(crate) fn graph_mut(&mut self) -> &mut Graph {
        &mut self.graph
    }

    #[inline(always)]
    pub(crate) fn columns(&self) -> &C {
        &self.columns
    }

    #[inline(always)]
    pub(crate) fn columns_mut(&mut self) -> &mut C {
        &mut self.columns
    }

    /// For code that follows links while it writes to caches.
    #[inline(always)]
    pub(crate) fn graph_and_columns_mut(&mut self) -> (&Graph, &mut C) {
        (&self.graph, &mut self.columns)
    }

    #[inline(always)]
    pub(crate) fn key_table(&self, key: KeyIx) -> &KeyTable {
        &self.keys[usize::from(key)]
    }

    #[inline(always)]
    pub(crate) fn key_table_mut(&mut self, key: KeyIx) -> &mut KeyTable {
        &mut self.keys[usize::from(key)]
    }

    #[inline(always)]
    pub(crate) fn sorted_rows(&self, index: KeyIx) -> &SortedRows {
        &self.indexes[usize::from(index)]
    }

    #[inline(always)]
    pub(crate) fn sorted_rows_mut(&mut self, index: KeyIx) -> &mut SortedRows {
        &mut self.indexes[usize::from(index)]
    }
}

impl AnyData {
    pub(crate) fn column(&self, attribute: AttributeIx) -> &dyn AnyColumn {
        let at = self.schema().attribute(attribute).column;
        self.columns.column(at).expect("every attribute has a column")
    }

    #[inline]
    pub(crate) fn column_mut(&mut self, attribute: AttributeIx) -> &mut dyn AnyColumn {
        let at = self.schema().attribute(attribute).column;
        self.columns.column_mut(at).expect("every attribute has a column")
    }

    pub(crate) fn serial_column(&mut self, attribute: AttributeIx) -> &mut dyn SerialColumn {
        let at = self.schema().attribute(attribute).column;
        self.columns.serial_column(at).expect("every serial has a serial column")
    }

    #[inline(always)]
    pub(crate) fn cache_mut(&mut self, cache: CacheIx) -> &mut dyn AnyCache {
        self.columns.cache_mut(cache).expect("every cached member has a cache")
    }

    /// Gives a new row the attribute's default, or else no value. Returns `false` if the attribute
    /// needs a value and has not got one.
    pub(crate) fn put_initial(&mut self, attribute: AttributeIx, row: Row) -> bool {
        if self.columns.put_default(attribute, row) {
            return true;
        }
        self.column_mut(attribute).put_blank(row);
        self.schema().attribute(attribute).bounds.lower() == 0
    }

    /// Moves the values of each row of a type to that row's entry in `rows`.
    #[cfg(feature = "serde")]
    pub(crate) fn move_values(&mut self, ty: TypeIx, rows: &[Row]) {
        for &attribute in self.schema().ty(ty).attributes {
            self.column_mut(attribute).move_cells(rows);
        }
    }

    /// Drops the oldest value on one of an attribute's stacks, which runs the user's destructor.
    #[inline]
    pub(crate) fn drop_oldest(&mut self, attribute: AttributeIx, stack: Stack) {
        self.column_mut(attribute).drop_oldest(stack);
    }

    /// Drops the values of a whole object that is gone, and lets other objects take its rows.
    #[inline]
    pub(crate) fn release(&mut self, object: TypedRow) {
        // A released row still leads to the rows of its parents, so the order does not matter.
        let (schema, info) = (self.schema(), self.schema().ty(object.ty));
        for &ty in info.ancestors {
            self.release_row(ty, schema.ty(ty), self.graph.upcast(object.ty, object.row, ty));
        }
        self.release_row(object.ty, info, object.row);
    }

    /// Does the same by a plan, which may be a constant.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn release_planned(&mut self, plan: Plan, row: Row) {
        plan.each_type(
            #[inline(always)]
            |route, info| self.release_row(route.to, info, self.graph.row_along(route, row)),
        );
    }

    #[inline(always)]
    fn release_row(&mut self, ty: TypeIx, info: &TypeInfo, row: Row) {
        for &attribute in info.dropped {
            self.column_mut(attribute).vacate(row);
        }
        self.graph.table_mut(ty).release(row);
    }

    /// A query belongs to no object, so nothing else would give its cache a cell.
    fn add_query_cells(&mut self) {
        for (info, cache) in self.schema().caches().iter().zip(0..) {
            if info.kind == CacheKind::Query {
                self.cache_mut(cache).make_room(QUERY_ROW);
            }
        }
    }

    /// How many cells a cache has.
    pub(crate) fn cell_count(&self, cache: CacheIx) -> usize {
        match self.schema().cache(cache) {
            info if info.kind == CacheKind::Query => 1,
            info => self.graph.table(info.owner).all_rows().len(),
        }
    }

    /// Whether a cell of a cache belongs to a query or to a live object.
    pub(crate) fn has_cell(&self, cache: CacheIx, row: Row) -> bool {
        let info = self.schema().cache(cache);
        info.kind == CacheKind::Query || self.graph.table(info.owner).is_live(row)
    }

    /// Gives back unused memory. `needed` has, by type, the number of rows that must stay.
    pub(crate) fn shrink_to_fit(&mut self, needed: &[usize]) {
        let schema = self.schema();
        self.graph.shrink_to_fit(needed);
        for (info, attribute) in schema.attributes.iter().zip(0..) {
            let rows = self.graph.table(info.owner).all_rows().len();
            self.column_mut(attribute).shrink_to_fit(rows);
        }
        for cache in 0..schema.caches().len() as CacheIx {
            let rows = self.cell_count(cache);
            self.cache_mut(cache).shrink_to_fit(rows);
            self.cache_mut(cache).log_fills(false);
            if let Some(aggregate) = self.columns.aggregate_mut(cache) {
                aggregate.discard_all();
            }
        }
        for (info, index) in schema.keys.iter().zip(0..) {
            if let Some(lazy) = self.columns.lazy_index_mut(index) {
                lazy.shrink_to_fit(self.graph.table(info.owner).all_rows().len());
            }
        }
        self.keys.iter_mut().for_each(KeyTable::shrink_to_fit);
        self.indexes.iter_mut().for_each(SortedRows::shrink_to_fit);
    }
}
