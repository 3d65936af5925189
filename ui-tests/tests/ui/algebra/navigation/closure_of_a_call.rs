relations_runtime::relations! {
    entity Block {
        next: Block*,
        fn avoiding(other: Block) -> Block* = next - other,
        fn reached(other: Block) -> Block* = this.*avoiding(other),
    }
}

fn main() {}
