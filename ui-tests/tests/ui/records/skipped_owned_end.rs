relations_runtime::relations! {
    #[record]
    model Ledger;
    entity Entry { #[record(skip)] #[owns] postings: Posting+ <- ! entry }
    entity Posting { #[serial] number: u32 }
}

fn main() {}
