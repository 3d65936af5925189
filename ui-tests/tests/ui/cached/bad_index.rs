use relations_runtime::relations;

relations! {
    entity Node {
        size: u32,
        next: Node* <- * previous,
        #[index] plain: u32 = size * 2,
        #[cached] #[index] sizes: u32* = next.size,
        #[cached] #[unique] double: u32 = size * 2,
    }
}

fn main() {}
