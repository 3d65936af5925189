use relations_runtime::relations;

relations! {
    entity Student {}
    entity Course {}
    relation Wish { student: Student <- * wishes, course: Course? }
    relation Note { text: String }
}

fn main() {}
