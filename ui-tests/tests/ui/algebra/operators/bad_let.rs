relations_runtime::relations! {
    entity Part {
        price: i64,
        parts: Part*,
        many: i64 = let prices = parts.price; prices,
        apart: i64 = let (a, b) = (parts, price); b,
        outside: i64 = (let net = price; net) + net,
    }
}

mod typed {
    relations_runtime::relations! {
        entity Part { price: i64, twice: i64 = let net: i64 = price; net * 2 }
    }
}

fn main() {}
