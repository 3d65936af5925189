use relations_runtime::relations;

relations! {
    entity Order {
        price: i64,
        fees: i64*,
        tip: i64?,
        tax: i64?,
        total: i64 = sum(fees) <+ 0,
        net: i64 = price <+ 1,
        extras: i64 = tip <+ 0 + tax <+ 0,
        // These are meant.
        generous: i64 = tip <+ 2 * price,
        either: i64 = tip <+ (0 + tax) <+ 0,
    }
}

fn main() {}
