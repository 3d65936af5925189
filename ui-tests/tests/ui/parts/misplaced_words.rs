use relations_runtime::relations;

relations! { #[derive(Debug)] part rooms; entity Room { number: u32 } }
relations! { part floors; model Tower; }
relations! { model Hotel; include "rooms.rs"; entity Guest {} }

fn main() {
    let mut db = Hotel::new();
    db.insert(NewGuest::new());
}
