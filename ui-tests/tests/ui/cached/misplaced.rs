use relations_runtime::relations;

relations! {
    #[cached]
    entity Node {
        #[cached] size: u32,
        #[cached] next: Node* <- * previous,
        #[cached] fn scaled(by: u32) -> u32 = size * by,
        #[cached] abstract weight: u32,
    }
}

fn main() {}
