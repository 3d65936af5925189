#[derive(Clone, PartialEq, Eq, Hash)]
struct Code(u32);

relations_runtime::relations! {
    #[record]
    model Music;
    entity Artist { #[unique] code: Code }
    entity Album { artist: Artist }
}

fn main() {
    Music::new().insert_record(NewArtist::new(Code(1))).unwrap();
}
