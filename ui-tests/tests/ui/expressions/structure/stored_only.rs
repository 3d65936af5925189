use relations_runtime::relations;

relations! {
    entity Task {
        next: Task?,
        n: u8,
        second: Task? <- * second_of = next.next,
        pair: u8 2..=2 = n ++ n,
        #[unique] key: u8 = n,
    }
}

fn main() {}
