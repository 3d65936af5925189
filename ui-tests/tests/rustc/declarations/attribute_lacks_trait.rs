use relations_runtime::relations;

struct Handle;

relations! {
    #[derive(Clone)]
    model Registry;

    entity Device { #[unique] handle: Handle }
}

fn main() {}
