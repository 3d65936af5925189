use relations_runtime::relations;

relations! {
    #[version("3")]
    model Shop;

    #[sql(name = "_relations_log")]
    entity Order {
        #[sql(type = "timestamp")] placed: String,
        #[sql(kind = "date")] due: String,
    }
}

mod places {
    relations_runtime::relations! {
        #[version(2)]
        #[sql(name = "items")]
        entity Item {
            #[serial] #[sql(type = "numeric")] number: u64,
            #[sql(type = "date")] days: String*,
            #[transient] #[sql(name = "open")] is_open: bool?,
            #[sql(type = "uuid")] next: Item?,
            #[sql(name = "Items")] parts: Item*,
        }
    }
}

fn main() {}
