mod model {
    relations_runtime::relations! { part guests; include crate::rooms::rooms; entity Guest {} }
    relations_runtime::relations! { pub model Hotel; include guests; }
}

use model::*;

fn main() {
    let mut db = Hotel::new();
    db.insert(NewGuest::new());
}
