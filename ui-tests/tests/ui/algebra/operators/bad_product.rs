use relations_runtime::relations;

relations! {
    entity Person {
        name: String,
        age: u8,
        mother: Person? <- * children,
        pets: Pet*,
        a: u8 = (years: age, text: name).yaers,
        b: u8 = (age, name).2,
        c: (x: u8, y: u8) = (y: age, x: age),
        d: u8 = (x: age, name).0,
        e: u8 = age.0,
        g: (x: u8, y: u8),
        h: f64* = (0.5..=2.0),
    }
    entity Pet { name: String, age: u8 }
}

fn main() {}
