use relations_runtime::relations;

relations! {
    entity Person {
        name: String,
        age: u8,
        mother: Person? <- * children,
        pets: Pet*,
        a: Pet* = this.^pets,
        b: String* = this.*name,
        c: u8* = age.^mother,
    }
    entity Pet { name: String, age: u8 }
}

fn main() {}
