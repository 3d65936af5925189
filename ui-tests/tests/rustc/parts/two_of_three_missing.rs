relations_runtime::relations! { part rooms; entity Room {} }

relations_runtime::relations! {
    model Hotel;
    include floors;
    include rooms;
    include crate::staff::staff;
    entity Guest {}
}

fn main() {
    let mut db = Hotel::new();
    db.insert(NewGuest::new());
}
