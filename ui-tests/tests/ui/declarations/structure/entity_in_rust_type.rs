use relations_runtime::relations;

relations! {
    entity Student {}
    entity Course { students: Vec<Student>, best: Option<Student> <- * best_in }
}

fn main() {}
