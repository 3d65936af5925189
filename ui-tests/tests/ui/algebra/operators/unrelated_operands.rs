use relations_runtime::relations;

relations! {
    entity Person {
        name: String,
        age: u8,
        mother: Person? <- * children,
        pets: Pet*,
        a: Person* = children & pets,
        b: Person* = children | pets,
        c: Person* = children - pets,
        d: bool = this in pets,
        e: bool = name in (1..=3),
    }
    entity Pet { name: String, age: u8 }
}

fn main() {}
