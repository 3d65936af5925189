use relations_runtime::relations;

relations! {
    part rooms;
    entity Room {
        number: u32,
        host: Guest = guests,
        label: String = { this.number() },
    }
}

relations! { model Hotel; include rooms; entity Guest { room: Room? <- * guests } }

fn main() {
    let mut db = Hotel::new();
    db.insert(NewGuest::new());
}
