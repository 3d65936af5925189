relations_runtime::relations! {
    entity Part { price: i64, sizes: i64*, whole: Part?, is_new: bool }
    fn mistyped() -> Part* = Part[price < "ten"];
    fn many() -> Part* = Part[sizes < 3];
    fn objects(other: Part) -> Part* = Part[whole < other];
    fn one_side() -> Part* = Part[price < 3 && price <= 4];
    fn two_members(wanted: bool) -> Part* = Part[price < 3 && wanted];
    fn single() -> Part? = Part[price < 3];
}

fn main() {}
