use relations_runtime::relations;

fn measure(node: Node<'_>) -> u32 {
    node.size()
}

relations! {
    entity Node {
        size: u32,
        next: Node* <- * previous,
        #[cached] block: usize = { this.next().count() },
        plain: u32 = measure(next.first()) <+ 0,
        #[cached] through: u32 = plain + size,
    }
}

fn main() {}
