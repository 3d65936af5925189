use relations_runtime::relations;

relations! {
    entity Student { set_tags: Student*, tags_mut: u8 }
    entity StudentId {}
    entity Model {}
}

fn main() {}
