use relations_runtime::relations;

relations! { part rooms; entity Room { number: u32 } }
relations! { trait Named; entity Thing { name: String } }
relations! { model Hotel: rooms; include Named; entity Guest {} }

fn main() {
    let mut db = Hotel::new();
    db.insert(NewGuest::new());
}
