use relations_runtime::relations;

relations! {
    entity Folder { #[owns] folders: Folder* <- ! parent }
    entity Task { #[acyclic] needs: Task+ }
    entity Hen { #[owns] egg: Egg }
    entity Egg { #[owns] hen: Hen }
}

fn main() {}
