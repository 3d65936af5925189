use relations_runtime::relations;

relations! {
    entity A: C {}
    entity B: A {}
    entity C: B {}
    entity D: D {}
}

fn main() {}
