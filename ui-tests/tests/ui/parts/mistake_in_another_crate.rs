relations_runtime::relations! {
    model Shop;
    include library::stock;
}

fn main() {}
