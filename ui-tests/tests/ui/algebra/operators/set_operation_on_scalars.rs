use relations_runtime::relations;

relations! {
    entity Person {
        name: String,
        age: u8,
        mother: Person? <- * children,
        pets: Pet*,
        a: u8* = age & 1,
        b: bool* = true | false,
    }
    entity Pet { name: String, age: u8 }
}

fn main() {}
