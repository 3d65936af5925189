relations_runtime::relations! {
    trait Numbered;
    entity Item { number: u64 }
}

relations_runtime::relations! {
    model Desk: Numbered { Item = Ticket };
    entity Ticket { #[serial] number: u64 }
}

fn main() {}
