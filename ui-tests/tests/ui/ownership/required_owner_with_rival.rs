use relations_runtime::relations;

relations! {
    abstract entity Element {}
    entity Line: Element {}
    entity Invoice { #[owns] lines: Line* <- ! invoice }
    entity Archive { #[owns] elements: Element* }
}

fn main() {}
