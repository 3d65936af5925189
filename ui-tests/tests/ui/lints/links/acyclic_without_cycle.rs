use relations_runtime::relations;

relations! {
    entity Part { #[acyclic] maker: Maker?, #[acyclic] needs: Part* }
    entity Maker {}
    relation Use { #[acyclic] whole: Part <- * uses, part: Part <- * used_in, whole.parts <-> part.wholes }
}

fn main() {}
