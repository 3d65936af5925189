use relations_runtime::relations;

relations! { part rooms; include floors; entity Room { number: u32 } }
relations! { part floors; include rooms; entity Floor { rooms: Room* } }

relations! {
    model Hotel;
    include rooms;
    include floors;
    entity Guest { room: Room? <- * guests }
}

fn main() {
    let mut db = Hotel::new();
    db.insert(NewGuest::new());
}
