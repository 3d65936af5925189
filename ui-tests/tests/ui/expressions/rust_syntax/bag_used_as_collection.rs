use relations_runtime::relations;

relations! {
    entity Person {
        name: String,
        age: u8,
        mother: Person? <- * children,
        pets: Pet*,
        a: i64 = children.count(),
        b: bool = children.is_empty(),
        c: bool = mother == none,
        d: bool = mother.is_some(),
    }
    entity Pet { name: String, age: u8 }
}

fn main() {}
