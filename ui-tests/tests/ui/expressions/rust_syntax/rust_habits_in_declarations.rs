use relations_runtime::relations;

relations! {
    entity Student {
        year: u8,
        is_first: bool = year = 1,
        name: &str,
    }
    entity Shape { fn double(self) -> i64 = 2 }
    fn untyped() = 1
}

fn main() {}
