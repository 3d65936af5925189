relations_runtime::relations! {
    entity Part { price: i64 }
    #[cached] fn dearer(limit: i64) -> Part* = Part[price > limit];
    #[cached] fn by_rust() -> usize = { this.all::<Part>().len() };
    #[cached] execute count(Part)
}

fn main() {}
