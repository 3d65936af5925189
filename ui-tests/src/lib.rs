//! Another crate for the cases to include a part from. The part's mistake shows only in a model.

relations_runtime::relations! {
    pub part stock;
    entity Item { count: u32, count: u8 }
}
