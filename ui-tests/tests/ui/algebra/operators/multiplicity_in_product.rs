use relations_runtime::relations;

relations! {
    entity Person { age: u8, mother: Person?, pair: (Person?, u8) = (mother, age) }
}

fn main() {}
