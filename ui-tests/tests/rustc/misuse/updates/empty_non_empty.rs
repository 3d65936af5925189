use relations_runtime::relations;

relations! {
    entity Post { tags: String+ }
}

fn main() {
    NewPost::new(relations_runtime::non_empty![]);
}
