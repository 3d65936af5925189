use relations_runtime::relations;

relations! {
    entiti Teacher {}
    pub entity Student {
        name String,
        advisor: Student? <-> advisees,
        year: u8,
        fine: u8,
    }
    entity Course { pub year: u8 }
    entity Room { Student* }
    entity Desk { a.b <-> c.d }
}

fn main() {
    // The declarations that were understood are still there.
    Model::new().insert(NewStudent::new(1, 2));
}
