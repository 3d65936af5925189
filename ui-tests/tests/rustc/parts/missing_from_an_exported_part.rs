use relations_runtime::relations;

mod rooms {}

relations! {
    pub part guests;
    include crate::rooms::rooms;
    entity Guest {}
}

relations! { model Hotel; include guests; }

fn main() {
    let mut db = Hotel::new();
    db.insert(NewGuest::new());
}
