use relations_runtime::relations;

mod rooms {
    relations_runtime::relations! { pub part rooms; entity Room { number: u32 } }
}

relations! {
    model Hotel;
    include crate::rooms::room;
    entity Guest { room: Room? <- * guests }
}

fn main() {
    let mut db = Hotel::new();
    db.insert(NewGuest::new());
}
