mod rooms {
    relations_runtime::relations! { pub part rooms; entity Room {} }
}

relations_runtime::relations! { model Hotel; include crate::rooms; entity Guest {} }

fn main() {
    let mut db = Hotel::new();
    db.insert(NewGuest::new());
}
