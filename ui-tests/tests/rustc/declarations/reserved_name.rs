use relations_runtime::relations;

relations! {
    entity Item { __row: u8 }
    fn undo() -> i64 = count(Item);
}

fn main() {}
