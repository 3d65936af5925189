use relations_runtime::relations;

relations! {
    entity Person {
        name: String,
        age: u8,
        mother: Person? <- * children,
        pets: Pet*,
        a: Person* = name.~name,
        b: Person* = this.~mohter,
        c: Person* = true.~age,
        d: Person* = this.~pets,
    }
    entity Pet { name: String, age: u8 }
}

fn main() {}
