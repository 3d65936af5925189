use relations_runtime::relations;

relations! {
    #[derive(Debgu, PartialEq)]
    model School;
}

fn main() {}
