use relations_runtime::relations;

relations! {
    entity Artist {
        name: String,
        name: String?,
        albums: Album* <- ! artist,
    }
    entity Album { artist: Artist }
}

fn main() {}
