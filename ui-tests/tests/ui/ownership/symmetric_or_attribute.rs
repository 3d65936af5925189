use relations_runtime::relations;

relations! {
    entity Person {
        #[acyclic] friends: Person* <- * friends,
        #[owns] twin: Person? <- ? twin,
        #[owns] name: String,
    }
}

fn main() {}
