use relations_runtime::relations;

relations! {
    entity Person {
        name: String,
        age: u8,
        mother: Person? <- * children,
        pets: Pet*,
        a: Person* = children.filter(age > 3),
        b: Person* = children.filter(|c| c.pets.age > 3),
        c: Person* = children.sort_by(|c| c.mother),
        d: Person* = children.take(0.5),
        e: Person* = children.take(mother.age),
        f: bool = name.chars().any(|c| c == 'a'),
        g: u8* = pets.map(|(a, b)| a),
    }
    entity Pet { name: String, age: u8 }
}

fn main() {}
