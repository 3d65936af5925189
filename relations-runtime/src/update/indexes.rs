//! Keeping each `#[index]` in order. An object is taken out before a value changes and put back
//! after.

use std::cmp::Ordering;

use crate::journal::Step;
use crate::schema::{AttributeIndex, KeyIndex, Stored};
use crate::storage::{OrderColumn, Row};
use crate::transaction::AnyStore;

impl AnyStore {
    pub(crate) fn sort_in(&mut self, index: KeyIndex, row: Row) {
        if let Some(position) = self.sorted_position(index, row) {
            let edit = self.indexes[usize::from(index)].insert(position, row);
            self.journal.record(Step::SortedIn { index, row, edit });
        }
    }

    pub(crate) fn sort_out(&mut self, index: KeyIndex, row: Row) {
        if let Some(position) = self.sorted_position(index, row)
            && let Some(edit) = self.indexes[usize::from(index)].remove(position, row)
        {
            self.journal.record(Step::SortedOut { index, row, edit });
        }
    }

    /// Where the row is or belongs, if it can be in the index.
    fn sorted_position(&self, index: KeyIndex, row: Row) -> Option<(usize, usize)> {
        (!self.graph.schema.key(index).is_lazy && self.has_every_part(index, row))
            .then(|| self.sorted_rows(index).search(|other| self.compare(index, other, row)))
    }

    fn attributes(&self, index: KeyIndex) -> impl Iterator<Item = (Stored, AttributeIndex)> {
        self.graph.schema.key(index).parts.iter().filter_map(|&part| match part {
            Stored::Attribute(attribute) => Some((part, attribute)),
            Stored::End(_) => None,
        })
    }

    pub(crate) fn has_every_part(&self, index: KeyIndex, row: Row) -> bool {
        self.attributes(index).all(|(part, attribute)| {
            self.column(attribute).count(self.key(index).row_of(part, row)) > 0
        })
    }

    /// By each attribute in turn, and last by row.
    pub(crate) fn compare(&self, index: KeyIndex, a: Row, b: Row) -> Ordering {
        let mut orders = self.attributes(index).map(|(part, attribute)| {
            self.order_column(attribute)
                .compare(self.key(index).row_of(part, a), self.key(index).row_of(part, b))
        });
        orders.find(|order| order.is_ne()).unwrap_or(a.index().cmp(&b.index()))
    }

    pub(crate) fn order_column(&self, attribute: AttributeIndex) -> &dyn OrderColumn {
        let at = self.graph.schema.attribute(attribute).column;
        self.columns.order_column(at).expect("every part of an index has an ordered column")
    }
}
