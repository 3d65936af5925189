relations_runtime::relations! {
    entity Person {
        age: u8,
        mother: Person?,
        friends: Person* <- * friends,
        home: House?,
        #[acyclic] elders: Person* = mother.filter(|it| it.age > age),
        #[acyclic] siblings: Person* = mother.~mother,
        #[acyclic] known: Person* = friends,
        #[acyclic] homes: House? = mother.home,
    }
    entity House {}
}

fn main() {}
