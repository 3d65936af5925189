//! A layout for one model.

use relations_runtime::__private::replication::Reading;
use relations_runtime::__private::{AttributeIndex, RawSchema, TypeIndex};

use super::Layout;

/// A layout, and what it takes to use it with the model that it is for.
#[derive(Clone)]
pub(crate) struct Design {
    pub(crate) schema: &'static RawSchema,
    pub(crate) layout: Layout,
    /// By attribute, unless it is transient.
    locations: Vec<Option<Location>>,
}

/// Where an attribute is stored.
#[derive(Clone, Copy)]
pub(crate) struct Location {
    pub(crate) ty: TypeIndex,
    pub(crate) column: usize,
    pub(crate) reading: Reading,
    /// Whether it is one value of a type of Rust's own, which is sure to read what it has written.
    pub(crate) is_built_in: bool,
}

impl Design {
    pub(super) fn new(
        schema: &'static RawSchema,
        layout: Layout,
        locations: Vec<Option<Location>>,
    ) -> Self {
        Self { schema, layout: Layout::default(), locations }.with_layout(layout)
    }

    /// The same model in other tables, whose roles must have this model's indexes.
    pub(crate) fn with_layout(&self, layout: Layout) -> Self {
        let mut locations = self.locations.clone();
        for (index, column) in layout.tables.iter().flat_map(|it| it.columns.iter().enumerate()) {
            if let Some(location) =
                column.attribute().and_then(|it| locations[usize::from(it.index)].as_mut())
            {
                location.column = index;
            }
        }
        Self { schema: self.schema, layout, locations }
    }

    pub(crate) fn location(&self, attribute: AttributeIndex) -> Option<Location> {
        *self.locations.get(usize::from(attribute))?
    }
}
