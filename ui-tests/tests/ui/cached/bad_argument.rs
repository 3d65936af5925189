use relations_runtime::relations;

relations! {
    entity Node {
        size: u32,
        #[cached(size)] double: u32 = size * 2,
    }
}

fn main() {}
