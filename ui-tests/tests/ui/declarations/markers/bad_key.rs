use relations_runtime::relations;

relations! {
    entity Sample {
        #[unique] weight: f64,
        #[unique] tags: String*,
    }
}

fn main() {}
