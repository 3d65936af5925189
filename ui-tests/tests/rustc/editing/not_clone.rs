
struct Texture;

mod copied {
    relations_runtime::relations! {
        pub(crate) model Scene;
        entity Sprite { texture: crate::Texture }
    }
}

relations_runtime::relations! {
    model Studio;
    entity Layer { #[in_place] texture: Texture }
}

fn main() {
    let mut scene = copied::Scene::new();
    let sprite = scene.insert(copied::NewSprite::new(Texture));
    let _ = scene.duplicate([sprite]);
}
