use relations_runtime::relations;

relations! {
    entiti Teacher {}
    pub entity Student {
        name String,
        pub year: u8,
        advisor: Student? <-> advisees,
        Student*,
        a.b <-> c.d,
        fine: u8,
    }
}

fn main() {
    // The declarations that were understood are still there.
    Model::new().insert(NewStudent::new(1, 2));
}
