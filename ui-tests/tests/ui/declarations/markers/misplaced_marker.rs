use relations_runtime::relations;

relations! {
    #[derive(Debug)]
    #[unique]
    entity Student {
        #[on_delete(cascade)] name: String,
        #[default(None)] buddy: Student?,
        #[unique(name, year)] year: u8,
        #[default(1)] #[default(2)] level: u8,
    }
}

fn main() {}
