use relations_runtime::relations;

relations! { part rooms; include rooms; entity Room { number: u32 } }
relations! { model Hotel; include rooms; entity Guest { room: Room? <- * guests } }

fn main() {
    let mut db = Hotel::new();
    db.insert(NewGuest::new());
}
