use relations_runtime::relations;

relations! {
    entity Page { self_: u8 }
    entity Link: Page { self: u8 = 1 }
}

fn main() {}
