use relations_runtime::{nav, relations};

relations! {
    entity Student { advisor: Teacher? }
    entity Teacher { name: String }
}

fn main() {
    let db = Model::new();
    let student = db.all::<Student>().next().unwrap();
    let _name: &str = nav!(student.advisor.name);
    let _ = nav!(student.advisor.nmae);
}
