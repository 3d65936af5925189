use relations_runtime::relations;

relations! {
    #[derive(Serialize, Deserialize)]
    model Player;
    entity Song { title: String }
    entity Playlist { queue: SongId* }
}

fn main() {}
