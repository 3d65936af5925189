relations_runtime::relations! {
    entity Ticket { #[serial] number: u64 }
}

fn main() {
    let mut db = Model::new();
    let ticket = db.insert(NewTicket { number: 1 }).unwrap();
    db.edit(ticket).unwrap().set_number(2);
}
