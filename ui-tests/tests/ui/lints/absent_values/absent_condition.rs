relations_runtime::relations! {
    entity Line { price: i64, discount: i64? }
    fn total() -> i64 = sum(Line.map(|it| if it.discount > 0 { 0 } else { it.price }));
}

fn main() {}
