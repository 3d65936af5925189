use relations_runtime::relations;

relations! {
    entity Student { courses: String* }
    entity Course { enrollments: u32 }
    relation Enrollment { Student* Course+ }
    relation Friendship { Student* Student* }
}

fn main() {}
