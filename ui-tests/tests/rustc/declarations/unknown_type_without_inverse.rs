use relations_runtime::relations;

relations! {
    entity Teacher {}
    entity Student { advisor: Techer? }
}

fn main() {}
