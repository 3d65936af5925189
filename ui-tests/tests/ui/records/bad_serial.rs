relations_runtime::relations! {
    entity Ticket {
        #[serial] signed: i64,
        #[serial] optional: u32?,
        #[serial] #[default(5)] preset: u32,
        #[serial] #[transient] fleeting: u32,
        #[serial] next: Ticket?,
    }
}

fn main() {}
