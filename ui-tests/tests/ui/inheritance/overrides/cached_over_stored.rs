use relations_runtime::relations;

relations! {
    entity Page { size: u8 }
    entity Cover: Page { #[cached] size: u8 = 1 }
}

fn main() {}
