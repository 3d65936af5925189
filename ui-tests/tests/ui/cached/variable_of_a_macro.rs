// The macro's own `n` is a number, and does not hide the caller's `n` from the caller's block.
macro_rules! shop {
    ($part:ident, $price:tt) => {
        relations_runtime::relations! {
            entity Part { price: i64 }
            entity Kit {
                parts: Part*,
                fn cost($part: Part) -> i64 = sum((1..2).map(|n| n * $price)),
                #[cached] total: i64 = sum(parts.map(|part| cost(part))),
            }
        }
    };
}

shop!(n, { n.price() });

fn main() {}
