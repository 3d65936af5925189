use relations_runtime::relations;

relations! {
    entity Person {
        name: String,
        age: u8,
        mother: Person? <- * children,
        pets: Pet*,
        a: Person = children.filter(|c| c.age > 3).first(),
        b: Person+ = (this ++ mother) - children,
        c: Person+ = Person,
        d: Person+ = this.^mother,
        e: Person? = children.take(2),
    }
    entity Pet { name: String, age: u8 }
}

fn main() {}
