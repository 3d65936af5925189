use relations_runtime::relations;

relations! {
    abstract entity Named { name: String, label: String = name }
    abstract entity Titled { name: String, label: String = "titled" }
    entity Book: Named, Titled {}
    entity Author: Named { name: String? }
}

fn main() {}
