use relations_runtime::relations;

relations! {
    model People;
    entity User { name: String }
}

relations! {
    model Board;
    entity Card { owner: User }
    entity Note { author: User <- * notes }
}

fn main() {}
