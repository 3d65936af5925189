use relations_runtime::relations;

relations! {
    entity Person {
        spouse: Person? <- * spouse,
        parents: Person 2..* <- ? child,
    }
}

fn main() {}
