relations_runtime::relations! {
    #[record]
    model Music;
    entity Artist { #[unique] name: String? }
    abstract entity Release { artist: Artist <- * releases, guests: Artist* }
    entity Album: Release {}
    entity Single: Release {}
}

fn main() {}
