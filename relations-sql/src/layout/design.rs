//! A layout together with the Rust model that it is for.

use relations_runtime::__private::replication::ValueDecoder;
use relations_runtime::__private::{AttributeIx, RawSchema, TypeIx};

use super::Layout;

/// A layout, with the model's schema and the column of each attribute. Unlike a [`Layout`], it is
/// never stored.
#[derive(Clone)]
pub(crate) struct Design {
    pub(crate) schema: &'static RawSchema,
    pub(crate) layout: Layout,
    /// By attribute. A transient one has no location.
    locations: Vec<Option<Location>>,
}

/// Where an attribute is stored.
#[derive(Clone, Copy)]
pub(crate) struct Location {
    pub(crate) ty: TypeIx,
    pub(crate) column: usize,
    pub(crate) decoder: ValueDecoder,
    /// Whether it is a single primitive, a `String` or a `Vec<u8>`. Those are sure to read back
    /// what they have written, so they skip the round-trip check.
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

    /// The same model in other tables. The roles of their columns must use this model's indexes.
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

    pub(crate) fn location(&self, attribute: AttributeIx) -> Option<Location> {
        *self.locations.get(usize::from(attribute))?
    }
}
