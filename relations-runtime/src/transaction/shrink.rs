//! Giving back the memory that holds nothing.

use super::{AnyStore, column_mut};
use crate::constraints::{PathOrders, Suspects};
use crate::invalidation::Search;
use crate::journal::Journal;

impl AnyStore {
    /// Takes time about linear in the model.
    pub fn shrink_to_fit(&mut self) {
        self.drop_garbage();
        let mut needed = vec![0; self.graph.schema.types.len()];
        for part in self.vacated_parts() {
            let rows = &mut needed[usize::from(part.ty)];
            *rows = (part.row.index() + 1).max(*rows);
        }
        self.graph.shrink_to_fit(&needed);
        self.history.shrink_to_fit();
        self.path_orders = PathOrders::new(self.graph.schema);
        let schema = self.graph.schema;
        for (info, attribute) in schema.attributes.iter().zip(0..) {
            let rows = self.graph.table(info.owner).all_rows().len();
            column_mut(&mut self.columns, schema, attribute).shrink_to_fit(rows);
        }
        for (info, cache) in schema.dependencies.iter().flat_map(|it| it.caches).zip(0..) {
            let rows = self.cells_of(info);
            self.cache_mut(cache).shrink_to_fit(rows);
            self.columns.tally_mut(cache).into_iter().for_each(|tally| tally.discard_all());
            self.cache_mut(cache).note_fills(false);
        }
        for (info, index) in schema.keys.iter().zip(0..) {
            let rows = self.graph.table(info.owner).all_rows().len();
            self.columns
                .lazy_index_mut(index)
                .into_iter()
                .for_each(|lazy| lazy.shrink_to_fit(rows));
        }
        self.keys.iter_mut().for_each(|key| key.shrink_to_fit());
        self.indexes.iter_mut().for_each(|index| index.shrink_to_fit());
        (self.journal, self.suspects, self.search) =
            (Journal::default(), Suspects::default(), Search::default());
    }
}
