use relations_runtime::relations;

relations! {
    entity Shape {
        size: i64,
        others: Shape*,
        fn largest(these+) -> i64 = max(these.size),
        fn own(these) -> i64 = this.size,
        best: i64 = others.largest(),
    }
    fn total(these) -> i64 = 1
}

fn main() {}
