use relations_runtime::relations;

struct Money(u64);

relations! {
    #[derive(Serialize, Deserialize)]
    model Shop;

    entity Item { price: Money }
}

fn main() {}
