use relations_runtime::relations;

relations! {
    entity Player {}
    entity Team { players: Player+ }
}

fn main() {
    let mut db = Model::new();
    let team = db.all::<Team>().next().unwrap().id();
    let _ = db.edit(team).unwrap().players_mut().clear();
}
