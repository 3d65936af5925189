relations_runtime::relations! {
    entity Order {
        total: i64 = sum(lines.price * lines.quantity),
        largest: i64? = max(i64::max(lines.price, this.lines.quantity)),
        prices: i64* = lines.price,
        through_a_member: i64 = sum(prices * lines.quantity),
    }
    entity Line { order: Order <- * lines, price: i64, quantity: i64 }
}

fn main() {}
