use relations_runtime::relations;

relations! {
    model Store<T>;
    entity Shelf<T> { pub(crate) width: u32, pub fn is_wide() -> bool = width > 9 }
}

fn main() {}
