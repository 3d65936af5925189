struct LinePeek;

relations_runtime::relations! {
    entity Line {}
}

fn main() {}
