relations_runtime::relations! {
    #[record]
    entity Album { #[record(skip)] title: String, #[record(skip)] loud: String = title + "!" }
    entity Artist { #[record(serde(rename = "Name"))] name: String }
    #[record]
    entity Label { to_record: u32 }
    fn insert_record() -> i64 = count(Album);
}

fn main() {}
