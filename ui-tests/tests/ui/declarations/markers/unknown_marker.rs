use relations_runtime::relations;

relations! {
    model School;

    entity Student {
        #[uniqe] number: u32,
        #[serde(rename = "n")] name: String,
        #[on_delete(cascde)] buddy: Student?,
        #[cfg(test)] debug: bool,
        #[default] year: u8,
    }
}

fn main() {}
