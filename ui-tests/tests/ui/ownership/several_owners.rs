use relations_runtime::relations;

relations! {
    entity Folder { #[owns] files: File* <- * folders }
    entity File {}
}

fn main() {}
