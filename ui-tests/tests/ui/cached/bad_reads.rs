use relations_runtime::relations;

relations! {
    entity Node {
        size: u32,
        next: Node* <- * previous,
        #[cached(reads(next.sise))] total: u32 = { this.next().map(Node::size).sum() },
    }
}

fn main() {}
